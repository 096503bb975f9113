"""Ways to start a draft, and to be rid of one."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.definitions import definition_of, store_contents, store_draft, values_of
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.files.tariff_file import CompanyHeading, TariffFile, TariffHeading
from taryfikator.tariffs.models import Tariff, TariffVersion
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import FIGURES

UNDATED = {"valid_from": None, "valid_to": None}
SETTINGS = ("gross_prices", "clock", "other_cycles_by_contract", "example", "zone_names")


def start(*, tariff: Tariff, **heading: Any) -> TariffVersion:
    """An empty draft. `heading` has its code and name, and may have its dates."""
    return store_version(tariff, parse(Version, heading | {"scope": tariff.scope}))


def copy(
    *, version: TariffVersion, tariff: Tariff, keep_dated_rates: bool = False, **heading: Any
) -> TariffVersion:
    """A draft with the same contents and no decision.

    Of rates that changed within the version, it takes the last, with no dates: the rest belong to the old period.
    """
    definition = definition_of(version)
    fields = {name: getattr(definition, name) for name in Version.model_fields}
    new = parse(Version, fields | UNDATED | {"approval": None} | heading)
    if not keep_dated_rates:
        start, was = new.valid_from, definition.valid_from
        in_a_later_year = bool(start and was and start.year > was.year)
        lasting = (rate for rate in new.rates if not _is_yearly_figure(definition, rate, in_a_later_year))
        new = new.model_copy(update={"rates": rates_on(lasting, version.last_day or date.max)})
    return store_version(tariff, new)


def _is_yearly_figure(version: Version, rate: Rate, in_a_later_year: bool) -> bool:
    """It is left to the statutory figures, so that last year's never stands in for a missing one."""
    is_levy = rate.charge in version.statutory_charges
    return rate.charge in FIGURES or (is_levy and (in_a_later_year or rate.valid_to is not None))


def rates_on(rates: Iterable[Rate], day: date) -> tuple[Rate, ...]:
    """That day's rates, as if they had always applied."""
    return tuple(rate.model_copy(update=UNDATED) for rate in rates if rate.in_force(day))


def store_version(tariff: Tariff, definition: Version) -> TariffVersion:
    company = parse(CompanyHeading, values_of(tariff.company, CompanyHeading))
    return store_draft(
        TariffFile(company, parse(TariffHeading, values_of(tariff, TariffHeading)), definition)
    )


def from_file(*, file: TariffFile, slug: str = "") -> TariffVersion:
    """Under a new code it is another version, to which the file's decision does not apply."""
    if slug and slug != file.version.slug:
        file = file._replace(version=file.version.model_copy(update={"slug": slug, "approval": None}))
    return store_draft(file)


@transaction.atomic
def refill(*, version_id: int, file: TariffFile) -> None:
    """The draft keeps its code, name, dates and decision, and takes all else from the file."""
    version = locked(version_id, TariffVersion.Status.DRAFT)
    for name in ("seasons", "price_sets", "calendars", "groups", "rules", "rates"):
        getattr(version, name).all().delete()
    for name in SETTINGS:
        setattr(version, name, getattr(file.version, name))
    version.save()
    store_contents(version, file.version)


@transaction.atomic
def discard(*, version_id: int) -> None:
    version = locked(version_id, TariffVersion.Status.DRAFT)
    if version.remarks.exists():
        raise Refusal(
            "invalid_input", msg("This draft has remarks, which are kept, so it cannot be deleted.")
        )
    version.delete()
