from decimal import Decimal

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.models import LedgerEntry, Refund
from taryfikator.common.fields import MoneyField
from taryfikator.common.jobs.models import Job
from taryfikator.common.search import SearchTextField
from taryfikator.tariffs.models import Company


class StatementFile(models.Model):
    """It is only previewed until a clerk confirms it."""

    name = models.CharField(_("file"), max_length=200)
    content = models.BinaryField()
    uploaded_at = models.DateTimeField(_("uploaded at"), auto_now_add=True)
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("uploaded by")
    )
    imported_on = models.DateField(_("imported on"), null=True)
    summary = models.JSONField(default=list, help_text="Each statement, as the import found it.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    layout = models.JSONField(null=True, help_text="For a table: its columns and account, as it was read.")
    withdrawn_on = models.DateField(_("import undone on"), null=True)

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")
        default_permissions = ("add", "view")

    def __str__(self) -> str:
        return self.name


class Doubt(models.TextChoices):
    UNKNOWN = "unknown", _("The payer was not recognised.")
    UNCLEAR = "unclear", _("The title or the payer does not point clearly to one customer.")
    TWIN = "twin", _("An earlier statement has a transfer just like it. It may be the same one.")
    UNBALANCED = "unbalanced", _("Its statement does not add up to the closing balance.")
    RETURNED = "returned", _("The bank undid an earlier transfer. Reverse that entry, and dismiss this one.")
    REVERSED = "reversed", _("Its payment was reversed.")
    CUT = "cut", _("The file ends in this transfer, so its amount or title may be cut short.")
    REFUND = "refund", _("It looks like a refund, but none could be marked as paid out.")


class BankTransfer(models.Model):
    class State(models.TextChoices):
        NEW = "new", _("being matched")
        WAITING = "waiting", _("to be explained")
        MATCHED = "matched", _("booked")
        DISMISSED = "dismissed", _("not a customer's payment")
        OUTGOING = "outgoing", _("outgoing")
        WITHDRAWN = "withdrawn", _("import undone")

    class Method(models.TextChoices):
        ACCOUNT = "account", _("individual account")
        TITLE = "title", _("number in the title")
        PAYER = "payer", _("known payer")
        CLERK = "clerk", _("by hand")
        KSEF = "ksef", _("KSeF number")

    file = models.ForeignKey(StatementFile, models.PROTECT, related_name="transfers")
    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", db_index=False)
    account = models.CharField(max_length=26)
    day = models.DateField(_("date"), db_index=True)
    amount = MoneyField(_("amount"))
    party = models.TextField(_("payer or payee"), blank=True)
    party_account = models.CharField(max_length=40, blank=True, db_index=True)
    title = models.TextField(_("transfer title"), blank=True)
    paid_to = models.CharField(max_length=40, blank=True)
    reference = models.TextField(blank=True)
    source = models.CharField(max_length=10, blank=True, help_text="Its format. Empty if 1.0.0 read it.")
    opening = MoneyField(null=True, help_text="Its statement's opening balance.")
    closing = MoneyField(null=True, help_text="Its statement's closing balance.")
    balance_after = MoneyField(null=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.NEW, db_index=True)
    doubt = models.CharField(max_length=10, choices=Doubt, blank=True)
    method = models.CharField(_("matched by"), max_length=10, choices=Method, blank=True)
    payments = models.ManyToManyField(LedgerEntry, related_name="transfers")
    refund = models.ForeignKey(Refund, models.PROTECT, null=True, related_name="transfers")
    search_text = SearchTextField(sources=("party", "title", "party_account"))

    class Meta:
        verbose_name = _("transfer")
        verbose_name_plural = _("transfers")
        default_permissions = ("change", "view")

    def __str__(self) -> str:
        return self.party or self.title or str(self.day)

    @property
    def can_be_matched_again(self) -> bool:
        """Not where the doubt is about the transfer itself, which only a clerk can settle."""
        if self.state == self.State.OUTGOING:
            return self.refund_id is None
        about_whose = (Doubt.UNKNOWN, Doubt.UNCLEAR, Doubt.REVERSED, Doubt.REFUND)
        return (
            self.state == self.State.WAITING
            and self.doubt in about_whose
            and self.unassigned() == self.amount
        )

    def unassigned(self) -> Decimal:
        return self.amount + sum(one.amount for one in self.payments.filter(reversal=None))


class RefundOrder(models.Model):
    """Refunds that were handed to the bank in one file. While it stands, they go into no other."""

    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", verbose_name=_("company"))
    made_on = models.DateField(_("date"))
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)
    refunds = models.ManyToManyField(Refund, related_name="orders")

    class Meta:
        verbose_name = _("file of refunds")
        verbose_name_plural = _("files of refunds")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"zwroty-{self.made_on}-{self.pk}.pli"
