"""A version's way from draft to publication."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.checks import faults, obstacles
from taryfikator.tariffs.models import Decision, Tariff, TariffVersion
from taryfikator.tariffs.models.versions import RegisterNote
from taryfikator.tariffs.publishing import freeze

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
def approve(
    *,
    version_id: int,
    decision: Decision,
    valid_from: date,
    valid_to: date | None,
    published_on: date | None = None,
) -> None:
    """`published_on` completes a decision that lacks it. With no last day, the decision's own applies."""
    version = locked(version_id, Status.SUBMITTED, Status.APPROVED)
    if published_on and published_on != decision.published_on:
        if decision.published_on:
            _refuse([msg("This decision was published on %(day)s.", day=decision.published_on)])
        decision.published_on = published_on
        decision.save()
    valid_to = valid_to or decision.last_day_from(valid_from)
    version.decision, version.valid_from, version.valid_to = decision, valid_from, valid_to
    _refuse(obstacles(version))
    version.status = Status.APPROVED
    version.save()


@transaction.atomic
def enter_approval(
    *,
    version_id: int,
    user_id: int,
    decision: Decision,
    valid_from: date,
    valid_to: date | None,
    published_on: date | None = None,
) -> None:
    """The decision may be a new one. A draft is submitted on the way, as one that was approved long ago is."""
    if locked(version_id, Status.DRAFT, Status.SUBMITTED, Status.APPROVED).status == Status.DRAFT:
        submit(version_id=version_id, user_id=user_id)
    if decision.pk is None:
        decision.save()
    approve(
        version_id=version_id,
        decision=decision,
        valid_from=valid_from,
        valid_to=valid_to,
        published_on=published_on,
    )


@transaction.atomic
def publish(*, version_id: int, user_id: int) -> None:
    version = locked(version_id, Status.APPROVED)
    _refuse(obstacles(version))
    if version.tariff.company.second_person_publishes and version.submitted_by_id == user_id:
        _refuse([msg("You submitted this version, so a second person must publish it.")])
    old = version.corrects
    if old:
        _take_the_place_of(old, version)
    freeze(version, definition_of(version))


def _take_the_place_of(old: TariffVersion, erratum: TariffVersion) -> None:
    if old.valid_to == erratum.valid_to:
        erratum.extended_to, erratum.extension = old.extended_to, old.extension
    old.status = Status.WITHDRAWN
    old.save(update_fields=["status"])
    told = {"day": timezone.localdate(), "reason": erratum.slip}
    old.notes.create(kind=RegisterNote.Kind.CORRECTED, other=erratum, **told)
    erratum.notes.create(kind=RegisterNote.Kind.ERRATUM, other=old, **told)


@transaction.atomic
def extend(*, version_id: int, decision: Decision) -> None:
    version = locked(version_id, Status.PUBLISHED)
    end, until = version.approved_until, decision.approved_until
    if not (end and until and end < until and decision.amends and decision.shares_origin(version.decision)):
        _refuse([msg("Choose a decision that amends this version's decision and sets a later end.")])
    later = version.tariff.versions.filter(
        status=Status.PUBLISHED, valid_from__gt=version.valid_from, valid_from__lte=until
    )
    _refuse([msg("It overlaps version %(slug)s.", slug=other.slug) for other in later])
    version.extended_to, version.extension = until, decision
    version.save(update_fields=["extended_to", "extension"])
