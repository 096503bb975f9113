"""A version's way from draft to publication."""

from datetime import date

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.definitions import definition_of, store_draft
from taryfikator.tariffs.editing.checks import faults, obstacles
from taryfikator.tariffs.files.tariff_file import CompanyHeading, TariffFile, TariffHeading
from taryfikator.tariffs.models import Decision, Tariff, TariffVersion

Status = TariffVersion.Status


def locked(version_id: int, *statuses: str) -> TariffVersion:
    # The tariff is locked, so that two versions cannot pass the check for overlaps at once.
    Tariff.objects.select_for_update(of=["self"]).get(versions=version_id)
    version = TariffVersion.objects.get(pk=version_id)
    if version.status not in statuses:
        _refuse([msg("The version's status does not allow this.")])
    return version


def _refuse(reasons: list[Message]) -> None:
    if reasons:
        raise Refusal("invalid_input", join(reasons, " "))


@transaction.atomic
def submit(*, version_id: int, user_id: int) -> None:
    version = locked(version_id, Status.DRAFT)
    _refuse(faults(version))
    version.status, version.submitted_by_id = Status.SUBMITTED, user_id
    version.save()


@transaction.atomic
def withdraw(*, version_id: int) -> None:
    version = locked(version_id, Status.SUBMITTED, Status.APPROVED)
    version.status, version.submitted_by = Status.DRAFT, None
    version.save()


@transaction.atomic
def approve(*, version_id: int, decision: Decision, valid_from: date, valid_to: date | None) -> None:
    version = locked(version_id, Status.SUBMITTED, Status.APPROVED)
    version.decision, version.valid_from, version.valid_to = decision, valid_from, valid_to
    _refuse(obstacles(version))
    version.status = Status.APPROVED
    version.save()


@transaction.atomic
def publish(*, version_id: int, user_id: int) -> None:
    version = locked(version_id, Status.APPROVED)
    _refuse(obstacles(version))
    if version.tariff.company.second_person_publishes and version.submitted_by_id == user_id:
        _refuse([msg("You submitted this version, so a second person must publish it.")])
    version.status = Status.PUBLISHED
    version.save()


@transaction.atomic
def extend(*, version_id: int, decision: Decision) -> None:
    version = locked(version_id, Status.PUBLISHED)
    end, until = version.approved_until, decision.approved_until
    if not (
        end
        and until
        and end < until
        and decision.amends_id
        and decision.amends_id in (version.decision_id, version.extension_id)
    ):
        _refuse([msg("Choose a decision that amends this version's decision and sets a later end.")])
    later = version.tariff.versions.filter(
        status=Status.PUBLISHED, valid_from__gt=version.valid_from, valid_from__lte=until
    )
    _refuse([msg("It overlaps version %(slug)s.", slug=other.slug) for other in later])
    version.extended_to, version.extension = until, decision
    version.save(update_fields=["extended_to", "extension"])


def copy(*, version: TariffVersion, tariff: Tariff, slug: str, name: str) -> TariffVersion:
    """A draft with the same contents, and as yet no dates or decision."""
    fresh = {"slug": slug, "name": name, "valid_from": None, "valid_to": None, "approval": None}
    return store_draft(
        TariffFile(
            CompanyHeading(slug=tariff.company.slug, name=tariff.company.name),
            TariffHeading.model_validate(tariff, from_attributes=True),
            definition_of(version).model_copy(update=fresh),
        )
    )
