from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.kinds import INVOICES, Kind
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.common.fields import MessageField, MoneyField, PrintedNumberField, QuantityField
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period
from taryfikator.common.triggers import Guard
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import EXEMPT, VatSum

FROZEN = "An issued document cannot be changed"
LISTED = ("status", "net", "vat", "gross")
ROW_IS_ISSUED = "(SELECT status FROM billing_document WHERE id = {row}.document_id) = 'issued'"


def frozen_with_document(name: str) -> Guard:
    return Guard(name, FROZEN, ROW_IS_ISSUED, on=("INSERT", "UPDATE", "DELETE"), inserts_together=True)


class OutsideInvoice(NamedTuple):
    """One that another system issued."""

    number: str
    issued_on: date
    ksef_number: str = ""


class Document(models.Model):
    """Once issued, it is a snapshot: it shows only what it and its own rows hold."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("draft")
        ISSUED = "issued", _("issued")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.INVOICE)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    issuer = models.ForeignKey(
        Company, models.PROTECT, related_name="+", verbose_name=_("invoiced by"), db_index=False
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="documents", verbose_name=_("customer")
    )
    run = models.ForeignKey(
        "billing.BillRun", models.PROTECT, null=True, related_name="documents", db_index=False
    )
    corrects = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="corrections",
        db_index=False,
        help_text="Always the original, also for a correction of a correction.",
    )
    corrects_outside = models.JSONField(
        null=True,
        help_text="In place of `corrects`: the number, day and KSeF number of another system's invoice.",
    )

    series = models.ForeignKey(
        NumberSeries, models.PROTECT, null=True, related_name="documents", db_index=False
    )
    count = models.CharField(
        max_length=7, blank=True, help_text="The year or month within which numbers run on."
    )
    sequence = models.PositiveIntegerField(null=True)
    number = models.CharField(_("number"), max_length=60, blank=True)
    issued_on = models.DateField(_("issued on"), null=True)
    issued_at = models.DateTimeField(null=True)
    due_on = models.DateField(_("due on"), null=True)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"))
    subject = MessageField(
        _("subject"), blank=True, help_text="What a one-off document or a correction is for."
    )
    payment_days = models.PositiveSmallIntegerField()
    seller = models.JSONField()
    buyer = models.JSONField()
    recipient = models.JSONField(null=True)
    net = MoneyField(_("net"))
    vat = MoneyField(_("VAT"))
    gross = MoneyField(_("gross"))
    by_vat_rate = models.JSONField(default=list, help_text="Triples of a rate, its net and its VAT.")
    from_deposit = MoneyField(
        default=0,
        help_text="What a prosumer's deposit pays of it. Like its totals, less what the documents before it took.",
    )
    carried_over = MoneyField(
        default=0, help_text="An overpayment, negative. Documents of 1.0.0 may have arrears here instead."
    )
    unpaid = models.JSONField(
        default=list, help_text="Older debts at issue, listed apart: each one's number, due date and amount."
    )
    notices = models.JSONField(default=dict, help_text="What the law of its day of issue has it tell.")
    pay_to = models.CharField(max_length=26, blank=True, help_text="The account, set at issue.")
    order = models.JSONField(null=True, help_text="What an advance is towards: its lines and gross value.")
    fingerprint = models.CharField(
        max_length=32, blank=True, help_text="Of the rows that a run drafted it from, if it needs no others."
    )
    schema_checked = models.BooleanField(
        default=False, help_text="Drafting found it fit for KSeF as it stands, so issuing need not."
    )
    warnings = models.JSONField(
        default=list, help_text="Messages for the clerk. The customer does not see them."
    )

    personal = ("buyer", "recipient", "subject", "warnings")
    guards = (Guard("document", FROZEN, "{row}.status = 'issued'"),)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")
        permissions = [("issue_document", "Can issue documents")]
        indexes = [
            models.Index(name="corrections", fields=["corrects"], condition=Q(corrects__isnull=False)),
            models.Index(name="drafts", fields=["run"], condition=Q(status="draft")),
            # A row is long, so these hold all that lists count and sum.
            models.Index(name="amounts", fields=["id", "issued_on", *LISTED]),
            models.Index(name="amounts_by_day", fields=["issued_on", "id", *LISTED]),
            models.Index(name="amounts_by_run", fields=["run", "status", "sequence", "id", "gross"]),
        ]
        constraints = [
            models.CheckConstraint(name="document_adds_up", condition=Q(gross=F("net") + F("vat"))),
            models.CheckConstraint(
                name="only_issued_documents_are_numbered",
                condition=Q(status="draft", sequence=None, number="")
                | Q(status="issued", sequence__isnull=False, series__isnull=False, issued_on__isnull=False),
            ),
            models.UniqueConstraint(
                name="number_once", fields=["number", "issuer"], condition=Q(status="issued")
            ),
            models.UniqueConstraint(
                name="sequence_once", fields=["series", "count", "sequence"], condition=Q(status="issued")
            ),
            # A correction states a difference from those before it, so two cannot be prepared at once.
            models.UniqueConstraint(
                name="one_draft_correction",
                fields=["corrects"],
                condition=Q(status="draft", corrects__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{capfirst(self.get_kind_display())} {self.number or _('(draft)')}"

    @property
    def is_issued(self) -> bool:
        return self.status == self.Status.ISSUED

    @property
    def amount_due(self) -> Decimal:
        return self.to_pay + self.carried_over

    @property
    def to_pay(self) -> Decimal:
        return self.gross - self.from_deposit

    @property
    def left_to_pay(self) -> Decimal | None:
        """As the ledger has it now. A draft is not in the ledger."""
        entry = getattr(self, "ledger_entry", None)
        return entry.remaining if entry else None

    @property
    def is_invoice(self) -> bool:
        return self.kind in INVOICES

    @property
    def vat_sums(self) -> list[VatSum]:
        return [
            VatSum(rate if rate in (None, EXEMPT) else Decimal(rate), Decimal(net), Decimal(vat))
            for rate, net, vat in self.by_vat_rate
        ]

    @property
    def outside_invoice(self) -> OutsideInvoice | None:
        if not (stored := self.corrects_outside):
            return None
        return OutsideInvoice(**stored | {"issued_on": date.fromisoformat(stored["issued_on"])})

    @property
    def postal_address(self) -> dict[str, str] | None:
        """Where its post goes, if not to the buyer's own address."""
        return (self.recipient or {}).get("postal") or self.buyer.get("postal")

    @property
    def earlier(self) -> list["Document"]:
        """What a correction follows: the original, then the corrections before it."""
        if self.corrects is None:
            return []
        others = (one for one in self.corrects.corrections.all() if one.is_issued and one.pk < self.pk)
        return [self.corrects, *sorted(others, key=lambda one: one.pk)]

    @property
    def buyer_before(self) -> dict[str, str] | None:
        """On a correction that gives the buyer another name or address: the earlier ones."""
        before = self.earlier[-1].buyer if self.corrects_id else self.buyer
        names = ("name", "street", "postcode", "city")
        return before if any(before[name] != self.buyer[name] for name in names) else None

    @property
    def gross_before(self) -> Decimal:
        return sum((one.gross for one in self.earlier), ZERO)

    @property
    def gross_after(self) -> Decimal:
        return self.gross_before + self.gross

    def set_totals(self, sums: Iterable[VatSum]) -> None:
        self.by_vat_rate, self.net, self.vat = [], ZERO, ZERO
        for rate, net, vat in sums:
            self.by_vat_rate.append(
                [f"{rate:f}" if isinstance(rate, Decimal) else rate, f"{net:f}", f"{vat:f}"]
            )
            self.net, self.vat = self.net + net, self.vat + vat
        self.gross = self.net + self.vat


class Basis(models.Model):
    """The tariff versions and statutory figures that a period was rated under. Many invoices share one."""

    checksum = models.CharField(max_length=64, unique=True)
    content = models.TextField()

    guards = (Guard("basis", FROZEN),)

    def __str__(self) -> str:
        return self.checksum


def _original_document() -> Coalesce:
    """In a subquery: the outer settlement's document or, if that is a correction, the one it corrects."""
    return Coalesce(models.OuterRef("document__corrects"), models.OuterRef("document"))


class Settlements(models.QuerySet["Settlement"]):
    def billing_days(self) -> Self:
        """Those that first billed a contract's days, drafts included."""
        return self.filter(kind__in=Settlement.BILLING_DAYS, corrects=None)

    def of_prosumers(self) -> Self:
        """Those with a deposit or a store."""
        return self.filter(results__has_any_keys=["deposit", "store"])

    def not_withdrawn(self) -> Self:
        """Leaves out forecasts that were corrected to zero for naming the wrong party."""
        withdrawal = Line.objects.filter(
            document__corrects=_original_document(), settlement=None, withdrawn=True
        )
        return self.filter(~models.Exists(withdrawal))

    def unsettled_forecasts(self) -> Self:
        """Those that no invoice or draft sets off."""
        set_off = Line.objects.filter(sets_off=models.OuterRef("document"))
        return self.not_withdrawn().filter(
            ~models.Exists(set_off), kind=Settlement.Kind.FORECAST, corrects=None
        )

    def correctable(self) -> Self:
        return self.in_force() | self.forecasts_in_force()

    def forecasts_in_force(self) -> Self:
        """Those that are issued and not yet set off, as they stand after corrections."""
        issued = {"document__status": Document.Status.ISSUED}
        corrected = Settlement.objects.filter(corrects=models.OuterRef("pk"), **issued)
        set_off = Line.objects.filter(sets_off=_original_document())
        return self.not_withdrawn().filter(
            ~models.Exists(corrected), ~models.Exists(set_off), kind=Settlement.Kind.FORECAST, **issued
        )

    def in_force(self) -> Self:
        """What stands billed after corrections. Forecasts are left out."""
        issued = self.filter(document__status=Document.Status.ISSUED).exclude(kind=Settlement.Kind.FORECAST)
        corrected = Settlement.objects.filter(
            corrects=models.OuterRef("pk"), document__status=Document.Status.ISSUED
        )
        return issued.filter(~models.Exists(corrected))


class Settlement(models.Model):
    """One period of one contract on a document. A correction's holds the whole new state, not the difference."""

    class Kind(models.TextChoices):
        PERIOD = "period"
        FORECAST = "forecast"
        PREPAID_MONTHS = "prepaid_months"
        PREPAID_ENERGY = "prepaid_energy"

    BILLING_DAYS = (Kind.PERIOD, Kind.PREPAID_MONTHS)

    kind = models.CharField(max_length=14, choices=Kind, default=Kind.PERIOD)
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    document = models.ForeignKey(Document, models.CASCADE, related_name="settlements")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="settlements", db_index=False)
    start = models.DateField()
    end = models.DateField()
    group = models.CharField(max_length=40)
    kwh = models.BigIntegerField()
    basis = models.ForeignKey(Basis, models.PROTECT, related_name="+", db_index=False)
    inputs = models.JSONField(help_text="The terms and usage. With the basis, they give the lines again.")
    shown = models.JSONField(
        help_text="The point, readings, past use and limits, as the document prints them."
    )
    results = models.JSONField(help_text="Energy by zone, and the excise inside the price.")

    objects = Settlements.as_manager()

    personal = ("shown", "inputs")
    guards = (
        frozen_with_document("settlement"),
        Guard(
            "billed_twice",
            "These days of the contract are already billed",
            "{row}.corrects_id IS NULL AND {row}.kind IN ('period', 'prepaid_months') AND "
            "EXISTS (SELECT 1 FROM billing_settlement other WHERE other.contract_id = {row}.contract_id "
            "AND other.corrects_id IS NULL AND other.kind IN ('period', 'prepaid_months') "
            'AND other.start <= {row}."end" AND other."end" >= {row}.start)',
            on=("INSERT",),
        ),
    )

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(name="documents_of_a_contract", fields=["contract", "document"]),
            models.Index(name="special_settlements", fields=["contract"], condition=~Q(kind="period")),
        ]
        constraints = [
            # A period starts where the last ended, so two runs that race collide here.
            models.UniqueConstraint(
                name="period_billed_once",
                fields=["contract", "start"],
                condition=Q(kind__in=["period", "prepaid_months"], corrects=None),
            ),
            models.UniqueConstraint(
                name="forecast_once",
                fields=["contract", "start"],
                condition=Q(kind="forecast", corrects=None),
            ),
            # A correction may cut a period into parts.
            models.UniqueConstraint(
                name="part_corrected_once", fields=["corrects", "start"], condition=Q(corrects__isnull=False)
            ),
            models.CheckConstraint(name="settlement_dates_in_order", condition=Q(end__gte=F("start"))),
        ]

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.start} – {self.end}"

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)


class Line(models.Model):
    """The fields of rating's `Line`. One with no settlement is a one-off charge or credit."""

    document = models.ForeignKey(Document, models.CASCADE, related_name="lines")
    settlement = models.ForeignKey(Settlement, models.CASCADE, null=True, related_name="lines")
    code = models.CharField(max_length=40)
    zone = models.CharField(max_length=40, blank=True)
    name = MessageField()
    start = models.DateField()
    end = models.DateField()
    quantity = QuantityField()
    unit = models.CharField(max_length=10)
    rate = PrintedNumberField()
    amount = MoneyField()
    gross = models.BooleanField(help_text="The rate and amount include VAT.")
    vat_rate = PrintedNumberField(null=True, help_text="None is outside VAT.")
    exemption = models.CharField(
        max_length=250, blank=True, help_text="The legal basis, if it is exempt from VAT. Its rate is then 0."
    )
    tariff = models.CharField(max_length=40, help_text="The version's slug.")
    clause = models.TextField()
    explanation = MessageField()
    unconfirmed = models.BooleanField()
    withdrawn = models.BooleanField(
        default=False, help_text="On a correction: an earlier line, with its quantity and amount negated."
    )
    sets_off = models.ForeignKey(
        Document,
        models.PROTECT,
        null=True,
        related_name="set_off_by",
        db_index=False,
        help_text="The forecast or advance that this line takes back.",
    )
    vat = MoneyField(null=True, help_text="Only a set-off has VAT of its own.")

    personal = ("name", "explanation")
    guards = (frozen_with_document("line"),)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="set_off_once", fields=["sets_off", "vat_rate"], condition=Q(sets_off__isnull=False)
            )
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.amount}"
