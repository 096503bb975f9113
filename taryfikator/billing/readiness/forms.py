"""The choice of what to check, and the one form that takes all that is missing."""

from copy import deepcopy
from datetime import date
from typing import Any

from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.readiness.blanks import ALIKE_FOR_MANY, Blank, Writer, blank_for, blanks_for
from taryfikator.billing.readiness.findings import MOST_WITHOUT_A_JOB, Findings
from taryfikator.billing.readiness.groups import Group
from taryfikator.billing.readiness.quality import check_quality_sum
from taryfikator.billing.readiness.scopes import Scope
from taryfikator.billing.readiness.tasks import check_again, start_filling
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.recording import part, recording
from taryfikator.common.admin.forms import PlainDayField
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.translation import show
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.schema import FIRST_DAY

FOR_ALL = "all-"
MOST_CONTRACTS_TYPED = 2000


class ScopeForm(forms.Form):
    until = PlainDayField(label=_("Periods ending by"), required=False)
    issuer = forms.ModelChoiceField(
        Company.objects.filter(issues_invoices=True), label=_("Only for company"), required=False
    )
    run = forms.ModelChoiceField(BillRun.objects.filter(reason=""), required=False)
    act = forms.ModelChoiceField(Act.objects.all(), required=False)

    def __init__(self, asked: QueryDict, today: date) -> None:
        self.today, self.usual_day = today, end_of_last_month(today)
        super().__init__({"until": self.usual_day} | {name: value for name, value in asked.items() if value})

    def clean_until(self) -> date:
        day = self.cleaned_data["until"] or self.usual_day
        if day > self.today:
            raise forms.ValidationError(show(msg("The date %(day)s is in the future.", day=day)))
        if day < FIRST_DAY:
            raise forms.ValidationError(_("Enter a valid date."))
        return day

    def scope(self) -> Scope | None:
        if not self.is_valid():
            return None
        until, issuer, run, act = (self.cleaned_data[name] for name in Scope._fields)
        if run:
            return Scope(run.until, run=run.pk)
        return Scope(until, act=act.pk) if act else Scope(until, issuer and issuer.pk)


class GapsForm(forms.Form):
    """Whatever is left empty stays missing. The rest is stored wholly or not at all."""

    def __init__(
        self, findings: Findings, groups: list[Group], user: Any, data: QueryDict | None = None
    ) -> None:
        super().__init__(data)
        self.findings, self.user, self.blanks = findings, user, dict[str, Blank]()
        catalogue = StoredCatalogue()
        for group in groups:
            for row in group.rows:
                blanks = [one for gap in row.gaps for one in blanks_for(gap, catalogue) if self._add(one)]
                blanks.sort(key=lambda blank: blank.gap.unread.day if blank.gap.unread else date.min)
                row.fields = [self[name] for name in dict.fromkeys(blank.name for blank in blanks)]
            if group.code in ALIKE_FOR_MANY and group.count > 1 and group.has_fields:
                example = next(row.fields[0] for row in group.rows if row.fields)
                field = self.fields[FOR_ALL + group.code] = deepcopy(example.field)
                field.widget.attrs.pop("aria-label")
                group.for_all = self[FOR_ALL + group.code]
        # What was typed for a row that has since moved to another page is stored all the same.
        typed = {name for name in data or () if data and data[name] and name.partition("-")[0].isdecimal()}
        if unshown := sorted(typed - set(self.blanks))[:MOST_CONTRACTS_TYPED]:
            for gap in findings.gaps_of({int(name.partition("-")[0][:18]) for name in unshown}):
                for blank in blanks_for(gap, catalogue):
                    self._add(blank)
        self.overtaken = len(typed - set(self.blanks))

    def _add(self, blank: Blank) -> Blank | None:
        if not self.user.has_perm(blank.permission):
            return None
        if blank.name not in self.blanks:
            self.blanks[blank.name], self.fields[blank.name] = blank, blank.field
            label = f"{blank.gap.contract.number}: {blank.field.label}"
            blank.field.widget.attrs |= {"aria-label": label, "autocomplete": "off"}
        return blank

    def clean(self) -> None:
        """A period's quality zones replace what was given for it, so one left empty would be billed as none."""
        zones = {name: one.gap for name, one in self.blanks.items() if one.gap.cause == "quality_kwh"}
        empty = {name for name in zones if name in self.cleaned_data and self.cleaned_data[name] is None}
        begun = {(gap.contract, gap.period) for name, gap in zones.items() if name not in empty}
        for name in empty:
            if (zones[name].contract, zones[name].period) in begun:
                self.add_error(name, _("Fill in this zone too, with 0 if it had no energy."))

    def save(self) -> Act | None:
        """None if a value was refused. Its field then says why."""
        if not self.is_valid():
            return None
        typed = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        writes = [(name, self.blanks[name], typed[name]) for name in typed if name in self.blanks]
        long: list[tuple[str, Any, list[int]]] = []
        for name in typed.keys() - self.blanks.keys():
            cause = name.removeprefix(FOR_ALL)
            ids = list(self.findings.ids_of(cause))
            if len(ids) > MOST_WITHOUT_A_JOB:
                long.append((cause, typed[name], ids))
            else:
                blanks = (blank_for(gap) for gap in self.findings.gaps_of(ids) if gap.cause == cause)
                by_name = {blank.name: blank for blank in blanks if blank and blank.name not in typed}
                writes += [(name, blank, typed[name]) for blank in by_name.values()]
        with transaction.atomic():
            act = self._write(writes)
            if self.errors:
                transaction.set_rollback(True)
                return None
            scope = self.findings.scope
            for cause, value, ids in long:
                start_filling(
                    scope=scope, cause=cause, value=value, contract_ids=ids, act=act, user=self.user
                )
        check_again(scope, {blank.gap.contract.pk for _name, blank, _value in writes})
        return act

    def _write(self, writes: list[tuple[str, Blank, Any]]) -> Act:
        writer = Writer(self.user, StoredCatalogue())
        # A reading needs its meter, and is judged by the one before it.
        writes.sort(key=lambda write: unread.day if (unread := write[1].gap.unread) else date.min)
        with recording(msg("Filling in what billing lacked"), BillRun._meta.label_lower, self.user) as act:
            for name, blank, value in writes:
                try:
                    with transaction.atomic(), part():
                        blank.write(value, writer)
                except Refusal as refusal:
                    whose = "" if name == blank.name else f"{blank.gap.contract.number}: "
                    self.add_error(name, whose + show(refusal.message))
        if not self.errors:
            self._check_sums(writes)
        return act

    def _check_sums(self, writes: list[tuple[str, Blank, Any]]) -> None:
        """Last of all, since the readings may have been typed with them."""
        divided = {
            (blank.gap.contract, blank.gap.period): name
            for name, blank, _value in writes
            if blank.gap.cause == "quality_kwh"
        }
        for (contract, days), name in divided.items():
            try:
                check_quality_sum(contract, days)
            except Refusal as refusal:
                self.add_error(name, show(refusal.message))
