from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.common.identifiers import IdentifierField, format_account
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


class KeptAccount(models.Model):
    """An individual account that another system gave out. A customer's newest is printed; all are recognised."""

    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="kept_accounts", verbose_name=_("customer")
    )
    issuer = models.ForeignKey(
        Company,
        models.PROTECT,
        related_name="+",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    number = IdentifierField(_("individual account"), kind="account", unique=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("account from another system")
        verbose_name_plural = _("accounts from another system")

    def __str__(self) -> str:
        return format_account(self.number)

    def clean(self) -> None:
        if not self.number:
            return
        if (
            Company.objects.filter(bank_account=self.number).exists()
            or AccountPrefix.objects.filter(collecting_account=self.number).exists()
        ):
            raise ValidationError({"number": _("This is a company's own account, not a customer's.")})
        for prefix in AccountPrefix.objects.values_list("digits", flat=True):
            own_part = self.number[2:].removeprefix(prefix)
            if self.number[2:].startswith(prefix) and own_part.isdecimal():
                others = Customer.objects.filter(pk=int(own_part)).exclude(pk=self.customer_id)
                if others.filter(documents__pay_to=self.number).exists():
                    raise ValidationError(
                        {"number": _("Another customer's documents already bear this number.")}
                    )
