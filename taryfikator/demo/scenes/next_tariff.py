"""Next year's tariff, submitted by a second member of staff."""

from datetime import date

from taryfikator.access.roles import TARIFF_OFFICER
from taryfikator.demo.scenes import Stage
from taryfikator.tariffs.editing import drafts, workflow
from taryfikator.tariffs.models import TariffVersion

ORDER = 60


def after_history(stage: Stage) -> None:
    year = max(stage.today.year, 2026) + 1
    author = stage.add_login("taryfy", TARIFF_OFFICER)
    current = TariffVersion.objects.get(slug="demo-2026")
    name = f"PRZYKŁADOWA taryfa dystrybucyjna na {year} r."
    draft = drafts.copy(version=current, tariff=current.tariff, slug=f"demo-{year}", name=name)
    draft.valid_from = date(year, 1, 1)
    draft.save()
    # The law has ended it.
    draft.rules.filter(parameters__charge="subscription").delete()
    draft.rates.filter(charge="subscription").delete()
    for rate in draft.rates.filter(charge="network_variable"):
        if rate.value:
            rate.value = (rate.value * 104 / 100).quantize(rate.value)
            rate.save()
    workflow.submit(version_id=draft.pk, user_id=author.pk)
