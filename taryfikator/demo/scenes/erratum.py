"""The tariff in force is an erratum. The slip was in a group with no customers, so no invoice is touched."""

from datetime import date
from decimal import Decimal
from typing import cast

from taryfikator.access.roles import TARIFF_OFFICER
from taryfikator.demo.scenes import Stage
from taryfikator.demo.tariffs import IN_FORCE, MISPRINTED, SLIP_CHARGE, SLIP_GROUP
from taryfikator.tariffs.editing import mending, workflow
from taryfikator.tariffs.models import Decision, TariffVersion

ORDER = 0
REASON = "PRZYKŁADOWA errata: opłata sieciowa zmienna w grupie A21 wynosi 22,21 zł/MWh, a nie 22,12 zł/MWh."


def before_history(stage: Stage) -> None:
    old = TariffVersion.objects.get(slug=MISPRINTED)
    erratum = mending.start_erratum(version_id=old.pk, slug=IN_FORCE, reason=REASON)
    rate = erratum.rates.get(group=SLIP_GROUP, charge=SLIP_CHARGE)
    rate.value = Decimal("22.21")
    rate.save()
    workflow.enter_approval(
        version_id=erratum.pk,
        user_id=stage.add_login("taryfy", TARIFF_OFFICER).pk,
        decision=cast(Decision, old.decision),
        valid_from=cast(date, old.valid_from),
        valid_to=None,
    )
    workflow.publish(version_id=erratum.pk, user_id=stage.clerk.pk)
