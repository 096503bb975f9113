"""Storing a pattern as a draft, with the tariff that it belongs to."""

from itertools import count

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.editing.drafts import store_version
from taryfikator.tariffs.installing import install_figures
from taryfikator.tariffs.models import Company, Tariff, TariffVersion
from taryfikator.tariffs.patterns.building import Choice, version_from

# A tariff's name is Polish.
SCOPE_WORDS = {
    "sale": ("sprzedaż", "sprzedaz"),
    "distribution": ("dystrybucja", "dystrybucja"),
    "both": ("sprzedaż i dystrybucja", "kompleksowa"),
}


@transaction.atomic
def start_from_pattern(
    *, company: Company, choice: Choice, tariff: Tariff | None = None, publish_alone: bool = False
) -> TariffVersion:
    """With no `tariff`, a new one is made. An installation with no statutory figures gets the bundled ones."""
    if tariff and (tariff.company, tariff.scope) != (company, choice.scope):
        text = msg("Tariff %(slug)s already exists with another company or scope.", slug=tariff.slug)
        raise Refusal("invalid_input", text)
    install_figures()
    if publish_alone and company.second_person_publishes:
        company.second_person_publishes = False
        company.save()
    tariff = tariff or _new_tariff(company, choice.scope)
    slug = _free_code(f"{tariff.slug[:30]}-{choice.valid_from.year}")
    return store_version(tariff, version_from(choice, StoredCatalogue().figures, slug))


def _new_tariff(company: Company, scope: str) -> Tariff:
    """One that a deleted draft left behind is used again."""
    if unused := company.tariffs.filter(scope=scope, versions=None).first():
        return unused
    name, code = SCOPE_WORDS[scope]
    stem = f"{company.name[:200]} – {name}"
    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return Tariff.objects.create(
        company=company,
        scope=scope,
        name=next(one for one in names if not Tariff.objects.filter(name=one).exists()),
        slug=_free_code(f"{company.slug[:18].strip('-_')}-{code}".lstrip("-")),
    )


def _free_code(stem: str) -> str:
    taken = {
        *Tariff.objects.values_list("slug", flat=True),
        *TariffVersion.objects.values_list("slug", flat=True),
    }
    codes = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(code for code in codes if code not in taken)
