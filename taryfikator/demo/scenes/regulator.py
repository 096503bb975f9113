"""A regulator's login, and a first remark on next year's tariff."""

from taryfikator.access.roles import REGULATOR
from taryfikator.demo.scenes import Stage
from taryfikator.tariffs.models import TariffVersion

ORDER = 61


def after_history(stage: Stage) -> None:
    regulator = stage.add_login("regulator", REGULATOR)
    for version in TariffVersion.objects.filter(status=TariffVersion.Status.SUBMITTED):
        text = "PRZYKŁADOWA uwaga: proszę uzasadnić wzrost składnika zmiennego stawki sieciowej o 4%."
        version.remarks.create(author=regulator, text=text)
