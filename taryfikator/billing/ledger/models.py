from datetime import date
from decimal import Decimal

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.documents.models import Document
from taryfikator.common.fields import MoneyField
from taryfikator.common.identifiers import IdentifierField
from taryfikator.common.triggers import Guard
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company

APPEND_ONLY = "The ledger cannot be changed: reverse the entry instead"


class LedgerEntry(models.Model):
    """A positive amount is owed by the customer, and a negative one to the customer."""

    class Kind(models.TextChoices):
        DOCUMENT = "document", _("document")
        PAYMENT = "payment", _("payment")
        REFUND = "refund", _("refund")
        WRITE_OFF = "write_off", _("write-off")
        OPENING = "opening", _("opening balance")
        REVERSAL = "reversal", _("reversal")
        DEPOSIT = "deposit", _("paid from the deposit")
        DEPOSIT_REFUND = "deposit_refund", _("unused deposit")
        # Made by the ledger itself, when later facts show that more or less was there to write off.
        WRITE_BACK = "write_back", _("adjustment of a write-off")

    OF_DEPOSITS = (Kind.DEPOSIT, Kind.DEPOSIT_REFUND)

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="ledger_entries", verbose_name=_("customer")
    )
    issuer = models.ForeignKey(
        Company, models.PROTECT, related_name="+", verbose_name=_("company"), db_index=False
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    amount = MoneyField(_("amount"))
    remaining = MoneyField(_("unsettled"), help_text="The amount less its allocations, kept for speed.")
    booked_on = models.DateField(_("booked on"), db_index=True)
    value_on = models.DateField(help_text="When the money moved. Interest counts by this day.")
    due_on = models.DateField(_("due on"))
    # The database itself refuses to delete an issued document.
    document = models.OneToOneField(Document, models.DO_NOTHING, null=True, related_name="ledger_entry")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    reference = models.CharField(_("number"), max_length=60, blank=True)
    reference_key = models.CharField(max_length=60, blank=True, db_index=True, help_text="See `key_of`.")
    note = models.CharField(_("description"), max_length=250, blank=True)
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    entered_at = models.DateTimeField(auto_now_add=True)

    personal = ("note",)
    guards = (
        Guard("ledger_entry", APPEND_ONLY, except_fields=("remaining",)),
        Guard(
            "closed_month",
            "A closed month takes no more entries",
            "EXISTS (SELECT 1 FROM billing_closedmonth closed WHERE closed.issuer_id = {row}.issuer_id "
            "AND closed.last_day >= {row}.booked_on)",
            on=("INSERT",),
        ),
    )

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        default_permissions = ("add", "view")
        permissions = [("reverse_ledgerentry", "Can reverse entries and write off debts")]
        indexes = [
            models.Index(name="unsettled_entries", fields=["customer"], condition=~Q(remaining=0)),
            models.Index(
                name="unsettled_documents",
                fields=["document", "due_on", "remaining"],
                condition=~Q(remaining=0),
            ),
            models.Index(
                name="credits_but_payments", fields=["kind"], condition=Q(amount__lte=0) & ~Q(kind="payment")
            ),
        ]
        constraints = [
            models.CheckConstraint(
                name="entry_settled_at_most_once",
                condition=Q(remaining__gte=0, remaining__lte=F("amount"))
                | Q(remaining__lte=0, remaining__gte=F("amount")),
            )
        ]

    def __str__(self) -> str:
        if self.kind == self.Kind.DOCUMENT:
            return self.reference
        return f"{capfirst(self.get_kind_display())} {self.reference}".strip()

    @property
    def can_be_reversed(self) -> bool:
        final = (self.Kind.DOCUMENT, self.Kind.REVERSAL, self.Kind.WRITE_BACK)
        return self.kind not in (*final, *self.OF_DEPOSITS) and not hasattr(self, "reversal")


class Earmark(models.Model):
    """What an entry was meant for: a debt that a credit names, or the write-off that an adjustment belongs to."""

    entry = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="earmarks")
    target = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="+", db_index=False)
    amount = MoneyField(null=True, help_text="At most so much. Only credits from 1.0.0 have a limit.")

    guards = (Guard("earmark", APPEND_ONLY),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.entry_id} → {self.target_id}"


class InheritedAccount(models.Model):
    """An account as 1.0.0 settled it. The row goes once a fresh working agrees, or a clerk accepts that working."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    issuer = models.ForeignKey(Company, models.CASCADE, related_name="+", db_index=False)
    last_entry = models.BigIntegerField(help_text="The id of its last entry from then.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.customer_id}, {self.issuer_id}"


class Allocation(models.Model):
    """So much of a credit settles a debit from that day on. A negative one undoes an earlier one."""

    debit = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="settled_by")
    credit = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="settles")
    amount = MoneyField()
    day = models.DateField(db_index=True)

    guards = (Guard("allocation", APPEND_ONLY),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.credit_id} → {self.debit_id}: {self.amount}"


class InstalmentPlan(models.Model):
    """New due dates for what was left of a debt. A later plan replaces an earlier one, until it is withdrawn."""

    entry = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="plans")
    agreed_on = models.DateField()
    schedule = models.JSONField(help_text="Pairs of a due date and an amount, earliest first.")
    agreed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    withdrawn_on = models.DateField(null=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    guards = (
        Guard("instalment_plan", APPEND_ONLY, except_fields=("withdrawn_on", "withdrawn_by")),
        Guard("withdrawn_plan", APPEND_ONLY, "{row}.withdrawn_on IS NOT NULL", on=("UPDATE",)),
    )

    class Meta:
        default_permissions = ("add",)

    def __str__(self) -> str:
        return f"{self.entry_id}: {self.agreed_on}"

    @property
    def instalments(self) -> list[tuple[date, Decimal]]:
        return [(date.fromisoformat(day), Decimal(amount)) for day, amount in self.schedule]


class Refund(models.Model):
    """While it waits, that much of the overpayment is set aside."""

    class State(models.TextChoices):
        ASKED = "asked", _("to be paid out")
        PAID = "paid", _("paid out")
        CANCELLED = "cancelled", _("withdrawn")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="refunds", verbose_name=_("customer"))
    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", verbose_name=_("company"))
    amount = MoneyField(_("amount"))
    account = models.CharField(_("bank account"), max_length=26, blank=True)
    asked_on = models.DateField(_("asked for on"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.ASKED)
    entry = models.OneToOneField(LedgerEntry, models.PROTECT, null=True, related_name="refund")

    class Meta:
        verbose_name = _("refund")
        verbose_name_plural = _("refunds")
        default_permissions = ("add", "change", "view")

    def __str__(self) -> str:
        return str(self.customer)


class DepositRefund(models.Model):
    """Says which month of which contract's deposit an entry gives back. A later entry may mend the amount."""

    entry = models.OneToOneField(LedgerEntry, models.PROTECT, related_name="deposit_refund")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="deposit_refunds")
    month = models.DateField()
    provisional = models.BooleanField(help_text="It was due before an invoice reached its last month.")

    guards = (Guard("deposit_refund", APPEND_ONLY),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.month:%m.%Y}"


class ClosedMonth(models.Model):
    """Closes the company's ledger up to and including its last day."""

    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", verbose_name=_("company"))
    last_day = models.DateField(_("closed up to"))
    closed_on = models.DateField(_("closed on"))
    closed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("closed by")
    )

    guards = (Guard("month_stays_closed", "A closed month stays closed"),)

    class Meta:
        verbose_name = _("closed month")
        verbose_name_plural = _("closed months")
        default_permissions = ("add", "view")
        constraints = [models.UniqueConstraint(name="month_closed_once", fields=["issuer", "last_day"])]

    def __str__(self) -> str:
        return f"{self.last_day:%m.%Y}"


class AccountPrefix(models.Model):
    """The newest one is printed on documents. Payments to the older ones are still recognised."""

    issuer = models.ForeignKey(
        Company,
        models.PROTECT,
        related_name="+",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    digits = models.CharField(
        _("prefix"),
        max_length=16,
        unique=True,
        validators=[RegexValidator(r"\A[0-9]{8,16}\Z", _("Enter 8 to 16 digits, with no spaces."))],
        help_text=_(
            "The digits that your bank fixes after the two check digits. Taryfikator numbers the customers "
            "itself, so use a prefix that no other system has given out."
        ),
    )
    collecting_account = IdentifierField(
        _("collecting account"),
        kind="account",
        blank=True,
        help_text=_("Only if the bank gathers these payments on another account than the company's own."),
    )
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("prefix of individual accounts")
        verbose_name_plural = _("individual accounts")

    def __str__(self) -> str:
        return self.digits
