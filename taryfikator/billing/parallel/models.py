from decimal import Decimal
from functools import partial

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import Act
from taryfikator.common.fields import MessageField, MoneyField
from taryfikator.common.jobs.models import Job
from taryfikator.common.periods import Period, month_of
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company


class ParallelRun(models.Model):
    month = models.DateField(_("month"), help_text="Its first day.")
    issuer = models.ForeignKey(Company, models.CASCADE, null=True, related_name="+")
    file = models.FileField(upload_to="parallel", blank=True)
    name = models.CharField(_("file"), max_length=200)
    places = models.JSONField(default=dict, help_text="By a column's key, its place in the file.")
    with_vat = models.BooleanField(default=False, help_text="The file's charges include VAT.")
    names = models.JSONField(default=list, help_text="The file's own names of charges.")
    charges = models.JSONField(default=dict, help_text="By such a name's spelling, what it is here.")
    errors = models.JSONField(default=list, help_text="Messages on why the file cannot be read.")
    by_charge = models.JSONField(
        default=dict, help_text="For each charge: the old sum, ours, and for how many they differ."
    )
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+", help_text="Its latest.")
    priced_at = models.DateTimeField(_("priced at"), null=True)
    handover = models.ForeignKey(Act, models.SET_NULL, null=True, related_name="+")
    billed_here = models.BooleanField(
        default=False, help_text="The old system sent no invoices for the month, so a bill run may bill it."
    )

    class Meta:
        verbose_name = _("parallel run")
        verbose_name_plural = _("parallel runs")
        default_permissions = ("add", "view", "delete")

    def __str__(self) -> str:
        return _("Parallel run for %(month)s") % {"month": f"{self.month:%m.%Y}"}

    @property
    def days(self) -> Period:
        return month_of(self.month)

    @property
    def is_busy(self) -> bool:
        return bool(self.job and self.job.is_running)

    def drop_file(self) -> None:
        if self.file:
            transaction.on_commit(partial(self.file.storage.delete, str(self.file)), robust=True)
            ParallelRun.objects.filter(pk=self.pk).update(file="")


class Comparison(models.Model):
    """What the file has for a contract, a point or a customer, beside what it comes to here."""

    class Outcome(models.TextChoices):
        DIFFERS = "differs", _("differs")
        UNPRICED = "unpriced", _("cannot be priced")
        ONLY_OLD = "only_old", _("only in the old system")
        ONLY_HERE = "only_here", _("only here")
        ROUNDING = "rounding", _("differs by rounding")
        AGREES = "agrees", _("agrees")

    run = models.ForeignKey(ParallelRun, models.CASCADE, related_name="comparisons")
    reference = models.CharField(max_length=200, help_text="As the file names it, or the contract's number.")
    customer = models.ForeignKey(Customer, models.SET_NULL, null=True, related_name="+")
    contracts = models.JSONField(default=list, help_text="Their ids.")
    old = models.JSONField(null=True, help_text="An `OldBill`. None if the file lacks these contracts.")
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True, help_text="Empty until priced.")
    start = models.DateField(null=True)
    end = models.DateField(null=True)
    is_gross = models.BooleanField(default=False, help_text="Whether the two totals include VAT.")
    old_total = MoneyField(null=True)
    our_total = MoneyField(null=True)
    pairs = models.JSONField(default=list, help_text="Each figure that was compared, as a `Pair`.")
    differs_in = models.TextField(blank=True, help_text="The keys of the pairs that differ, between spaces.")
    lines = models.JSONField(default=list)
    readings = models.JSONField(default=list, help_text="As an invoice would show them.")
    cause = models.CharField(max_length=40, blank=True)
    problem = MessageField(blank=True)
    problem_contract = models.ForeignKey(Contract, models.SET_NULL, null=True, related_name="+")

    class Meta:
        default_permissions = ()
        indexes = [models.Index(name="comparisons_by_outcome", fields=["run", "outcome"])]

    def __str__(self) -> str:
        return self.reference

    @property
    def difference(self) -> Decimal | None:
        return None if self.old_total is None or self.our_total is None else self.our_total - self.old_total


class BilledElsewhere(models.Model):
    """The last day of a contract that the old system billed, by a run's file."""

    run = models.ForeignKey(ParallelRun, models.CASCADE, related_name="billed_elsewhere")
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+")
    until = models.DateField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.until}"
