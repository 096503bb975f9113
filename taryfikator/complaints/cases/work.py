"""Opening a case, taking a step in it, and leaving a trace."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePosixPath
from typing import Any, Generic, TypeVar

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Max

from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.snapshots import buyer_of, seller_of
from taryfikator.common.acts.recording import plain_values
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.uploads import checked_extension
from taryfikator.complaints.cases.models import Attachment, Case, Letter
from taryfikator.customers.models import Contract

SomeCase = TypeVar("SomeCase", bound=Case)
MOST_ATTACHMENTS = 50


@dataclass
class Work(Generic[SomeCase]):
    """A locked case in someone's hands."""

    case: SomeCase
    today: date
    user: Any = None
    _begun: dict[str, Any] = field(default_factory=dict)

    def begin(self, step: str) -> None:
        """The next event keeps how the case stands now, so that the step can be taken back."""
        before = {
            "fields": deepcopy(plain_values(self.case, type(self.case))),
            "last_letter": self.case.letters.aggregate(last=Max("pk"))["last"] or 0,
            "last_document": Document.objects.aggregate(last=Max("pk"))["last"] or 0,
        }
        self._begun = {"step": step, "before": before}

    def log(self, message: Message, *, internal: bool = False, **more: Any) -> None:
        self.case.events.create(
            day=self.today, user=self.user, message=message, internal=internal, **self._begun | more
        )
        self._begun = {}

    def move(self, state: str, message: Message, *, closes: bool = False, internal: bool = False) -> None:
        self.case.state, self.case.closed_on = state, self.today if closes else None
        self.log(message, internal=internal)

    def write(self, title: Message, *paragraphs: Message | None, internal: bool = False) -> Letter:
        return self.case.letters.create(
            title=title,
            written_on=self.today,
            paragraphs=[paragraph.to_json() for paragraph in paragraphs if paragraph],
            seller=seller_of(self.case.issuer),
            buyer=buyer_of(self.case.customer),
            internal=internal,
        )

    def check_day(self, day: date, since: date | None = None) -> None:
        if day > self.today:
            raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=day))
        if since and day < since:
            raise Refusal("invalid_input", msg("The date cannot be before %(day)s.", day=since))

    def save(self) -> None:
        deadline = None if self.case.closed_on else self.case.deadline()
        self.case.due_on, self.case.due_task = deadline or (None, "")
        self.case.save()


@contextmanager
def opening(case: SomeCase, today: date, user: Any = None) -> Iterator[Work[SomeCase]]:
    """A case with a contract takes its parties from it. Whoever opens it in the back office owns it."""
    with transaction.atomic():
        if case.contract:
            case.customer, case.issuer = case.contract.customer, case.contract.issuer
        case.kind, case.opened_on = type(case).__name__.lower(), case.opened_on or today
        case.owner = user if user and user.is_staff else None
        work = Work(case, today, user)
        work.check_day(case.opened_on)
        case.save()
        yield work
        work.save()


@contextmanager
def working_on(case: SomeCase, step: str | None, today: date, user: Any = None) -> Iterator[Work[SomeCase]]:
    """Refuses a step that the case, as it stands now, does not allow."""
    with transaction.atomic():
        lock_contract(case.contract_id)
        Case.objects.select_for_update(no_key=True).get(pk=case.pk)
        case.refresh_from_db()
        if step and step not in case.steps():
            raise Refusal("wrong_state", msg("The case has moved on, and this step is not possible now."))
        work = Work(case, today, user)
        if step:
            work.begin(step)
        yield work
        work.save()


def lock_contract(contract_id: int | None) -> None:
    """A contract's cases act on one another, so its lock always comes first."""
    if contract_id:
        Contract.objects.select_for_update(no_key=True).filter(pk=contract_id).exists()


def add_note(*, case: Case, text: str, today: date, user: Any = None) -> None:
    Work(case, today, user).log(verbatim(text), internal=True)


def assign(*, case: Case, owner: Any, today: date, user: Any = None) -> None:
    with working_on(case.specific, None, today, user) as work:
        work.case.owner = owner
        work.log(msg("Handed to %(owner)s.", owner=owner.get_username()), internal=True)


@transaction.atomic
def attach(*, case: Case, file: Any, today: date, internal: bool = True, user: Any = None) -> Attachment:
    extension, name = checked_extension(file), PurePosixPath(file.name).name[-200:]
    if case.attachments.count() >= MOST_ATTACHMENTS:
        raise Refusal("too_large", msg("A case can have up to %(most)s attachments.", most=MOST_ATTACHMENTS))
    checksum = hashlib.sha256(file.read()).hexdigest()
    stored = default_storage.save(f"cases/{case.pk}/{checksum[:16]}.{extension}", file)
    Work(case, today, user).log(msg("Attached: %(name)s.", name=name), internal=internal)
    return case.attachments.create(
        name=name, file=stored, checksum=checksum, added_on=today, internal=internal
    )


@transaction.atomic
def turn_attachment(*, case: Case, attachment: Attachment, today: date, user: Any = None) -> None:
    """Hides one that the customer sees, or shows one that is hidden."""
    attachment.internal = not attachment.internal
    attachment.save(update_fields=["internal"])
    text = (
        msg("Hidden from the customer: %(name)s.", name=attachment.name)
        if attachment.internal
        else msg("Shown to the customer: %(name)s.", name=attachment.name)
    )
    Work(case, today, user).log(text, internal=True)
