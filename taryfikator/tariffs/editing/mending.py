"""Ways back from publication. The version stays in the register as it was, with a note that says what befell it."""

from datetime import date

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg
from taryfikator.tariffs.editing import drafts
from taryfikator.tariffs.editing.checks import overlaps
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.models.versions import RegisterNote

Status = TariffVersion.Status
# A tariff's name is Polish.
MARK = " (errata)"


@transaction.atomic
def start_erratum(*, version_id: int, slug: str, reason: str) -> TariffVersion:
    """A draft with the same contents, days and decision. Its publication puts it in the version's place."""
    version = locked(version_id, *TariffVersion.PUBLIC)
    if other := version.erratum or version.errata.exclude(status=Status.WITHDRAWN).first():
        raise Refusal("invalid_input", msg("It already has the erratum %(slug)s.", slug=other.slug))
    name = version.name.removesuffix(MARK)[:240] + MARK
    heading = {"slug": slug, "name": name, "valid_from": version.valid_from, "valid_to": version.valid_to}
    draft = drafts.copy(version=version, tariff=version.tariff, keep_dated_rates=True, **heading)
    draft.corrects, draft.slip, draft.decision = version, reason, version.decision
    draft.save()
    return draft


@transaction.atomic
def retract(*, version_id: int, reason: str, today: date) -> None:
    """Nothing is billed under it any more, and the invoices that were are flagged."""
    version = locked(version_id, Status.PUBLISHED)
    version.status = Status.WITHDRAWN
    version.save(update_fields=["status"])
    version.notes.create(kind=RegisterNote.Kind.WITHDRAWN, day=today, reason=reason)


@transaction.atomic
def restore(*, version_id: int, reason: str, today: date) -> None:
    version = locked(version_id, Status.WITHDRAWN)
    if erratum := version.erratum:
        raise Refusal("invalid_input", msg("It already has the erratum %(slug)s.", slug=erratum.slug))
    if found := overlaps(version, restoring=True):
        raise Refusal("invalid_input", join(found))
    version.status = Status.PUBLISHED
    version.save(update_fields=["status"])
    version.notes.create(kind=RegisterNote.Kind.RESTORED, day=today, reason=reason)


@transaction.atomic
def take_back_extension(*, version_id: int, reason: str, today: date) -> None:
    """It ends as it did before its latest extension."""
    version = locked(version_id, Status.PUBLISHED)
    if version.extended_to is None:
        raise Refusal("invalid_input", msg("The version's status does not allow this."))
    before = version.history.filter(extended_to__lt=version.extended_to).first()
    unextended = version.history.filter(extended_to=None).first()
    if before and unextended and before.history_id < unextended.history_id:
        before = None
    version.extended_to, version.extension_id = (
        (before.extended_to, before.extension_id) if before else (None, None)
    )
    version.save(update_fields=["extended_to", "extension"])
    version.notes.create(kind=RegisterNote.Kind.NOT_EXTENDED, day=today, reason=reason)
