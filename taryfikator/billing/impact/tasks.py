"""Re-rating the last twelve months' invoices under a version that is not yet published."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.documents.snapshots import stored_inputs
from taryfikator.billing.impact.models import Impact
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.drafts import UNDATED, rates_on
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.bill import rate_bill
from taryfikator.tariffs.rating.tariff import Tariff, Version


def _timeless(version: TariffVersion, day: date) -> Tariff:
    """The version with the rates of one day, as if they had always applied."""
    definition = definition_of(version)
    fields = {name: getattr(definition, name) for name in Version.model_fields}
    return Tariff([Version(**fields | UNDATED | {"rates": rates_on(definition, day)})])


def _rerate(job: Job, settlement_ids: list[int]) -> None:
    version = TariffVersion.objects.get(pk=job.parameters["version"])
    draft = _timeless(version, date.fromisoformat(job.parameters["day"]))
    rows = []
    for settlement in (
        Settlement.objects.filter(pk__in=settlement_ids).select_related("contract").prefetch_related("basis")
    ):
        contract = settlement.contract
        row = Impact(job=job, contract=contract, group=settlement.group)
        try:
            supply, period, usage = stored_inputs(settlement)
            changed = replace(
                supply,
                sales=draft if contract.sales_tariff_id == version.tariff_id else supply.sales,
                distribution=draft
                if contract.distribution_tariff_id == version.tariff_id
                else supply.distribution,
            )
            row.before, row.after = (rate_bill(one, period, usage).net for one in (supply, changed))
        except Refusal as refusal:
            row.problem = refusal.message
        rows.append(row)
    Impact.objects.bulk_create(rows)


RERATE = JobKind("billing.impact", _("effect on revenue"), _rerate)


def start_rerating(*, version: TariffVersion, today: date, user: Any = None, page: str = "") -> Job:
    settlements = Settlement.objects.in_force().filter(
        Q(contract__sales_tariff=version.tariff) | Q(contract__distribution_tariff=version.tariff),
        kind=Settlement.Kind.PERIOD,
        end__gt=today - timedelta(days=365),
    )
    ids, day = list(settlements.values_list("pk", flat=True)), version.valid_from or today
    return start_job(RERATE, ids, user=user, page=page, version=version.pk, day=day.isoformat())
