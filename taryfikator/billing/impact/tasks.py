"""Re-rating the last twelve months' invoices under a version that is not yet published."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.documents.snapshots import stored_inputs
from taryfikator.billing.impact.models import Impact
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.customers.models.tariff_changes import following
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.drafts import rates_on
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.bill import rate_bill
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Tariff, Version

ROLES = ("sales", "distribution")


def _as_if_in_force(draft: Version, billed: Version, day: date) -> Version:
    """The draft with the rates of one day, in the place of a version that was billed.

    Levies that the draft leaves to the statutory figures stay as they were billed.
    """
    rates = rates_on(draft.rates, day)
    levies = draft.statutory_charges - {rate.charge for rate in rates}
    groups = {"", *(group.code for group in draft.groups)}
    rates += tuple(rate for rate in billed.rates if rate.charge in levies and rate.group in groups)
    # Reactive energy is priced by the day of approval, which a draft does not have yet.
    approval = draft.approval if draft.approval and draft.approval.decided_on else billed.approval
    changes = {
        "valid_from": billed.valid_from,
        "valid_to": billed.valid_to,
        "rates": rates,
        "approval": approval,
    }
    return parse(Version, {name: getattr(draft, name) for name in Version.model_fields} | changes)


def _slugs_of(tariff: Tariff | None) -> set[str]:
    return {version.slug for version in tariff.versions} if tariff else set()


def _rerate(job: Job, settlement_ids: list[int]) -> list[Impact]:
    version = TariffVersion.objects.get(pk=job.parameters["version"])
    definition, day = definition_of(version), date.fromisoformat(job.parameters["day"])
    slugs = set(version.tariff.versions.values_list("slug", flat=True))
    stand_ins: dict[tuple[str, date | None], Version] = {}

    def drafted(tariff: Tariff) -> Tariff:
        for billed in tariff.versions:
            if (billed.slug, billed.valid_to) not in stand_ins:
                stand_ins[billed.slug, billed.valid_to] = _as_if_in_force(definition, billed, day)
        return Tariff([stand_ins[billed.slug, billed.valid_to] for billed in tariff.versions])

    rows = []
    for settlement in (
        Settlement.objects.filter(pk__in=settlement_ids).select_related("contract").prefetch_related("basis")
    ):
        contract = settlement.contract
        row = Impact(job=job, contract=contract, group=settlement.group)
        try:
            supply, period, usage = stored_inputs(settlement)
            roles = [role for role in ROLES if slugs & _slugs_of(getattr(supply, role))]
            if not roles:
                continue
            draft: Any = drafted(getattr(supply, roles[0]))
            changed = replace(supply, **dict.fromkeys(roles, draft))
            row.before, row.after = (rate_bill(one, period, usage).net for one in (supply, changed))
        except Refusal as refusal:
            row.problem = refusal.message
        rows.append(row)
    return rows


def _store(job: Job, rows: list[Impact]) -> None:
    Impact.objects.bulk_create(rows)


RERATE = JobKind("billing.impact", _("effect on revenue"), _store, study=_rerate)


def start_rerating(*, version: TariffVersion, today: date, user: Any = None, page: str = "") -> Job:
    settlements = Settlement.objects.in_force().filter(
        following(version.tariff_id),
        kind=Settlement.Kind.PERIOD,
        end__gt=today - timedelta(days=365),
    )
    ids, day = list(settlements.values_list("pk", flat=True)), version.valid_from or today
    return start_job(RERATE, ids, user=user, page=page, version=version.pk, day=day.isoformat())
