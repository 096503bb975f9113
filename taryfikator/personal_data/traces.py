"""A customer's personal data outside their own records: at the bank, in mail, in logins and in imports."""

import json
from contextlib import suppress
from datetime import date
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from taryfikator.billing.bank.reading import guessed_layout, read_statements
from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.common.acts.models import Act, key_of
from taryfikator.common.acts.undoing import forget_parts_about
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.models import Job
from taryfikator.common.tables.models import KEPT, ColumnMapping, TableUpload
from taryfikator.common.text import fold
from taryfikator.customers.metering.models import CsireMessage, CsireUpload, ProfileUpload
from taryfikator.customers.models import Customer, Declaration, DeliveryPoint, Meter
from taryfikator.personal_data.blanking import NOBODY, REMOVED, blank, forget_log
from taryfikator.personal_data.retention import YEARS_KEPT

# SQLite refuses a query with a thousand alternatives.
ROWS_AT_ONCE = 200


def erase_transfers(customer: Customer, today: date) -> None:
    """Their payments, and old transfers of no customer, such as refunds, from or to the same accounts."""
    others = Customer.objects.filter(anonymised_on=None).exclude(pk=customer.pk)
    paid = BankTransfer.objects.filter(payments__customer=customer)
    in_their_name = Q(*(Q(search_text__contains=word) for word in fold(customer.name).split()))
    # Someone who paid for several customers at once is not this customer, unless the name says so.
    own = paid.filter(in_their_name | ~Q(pk__in=paid.filter(payments__customer__in=others).values("pk")))
    accounts = {
        *own.values_list("party_account", flat=True),
        *customer.refunds.values_list("account", flat=True),
    }
    accounts -= {""}
    last_year = today.year - YEARS_KEPT - 1
    unbooked = BankTransfer.objects.filter(
        party_account__in=accounts, payments=None, day__year__lte=last_year
    )
    transfers = BankTransfer.objects.filter(Q(pk__in=own.values("pk")) | Q(pk__in=unbooked.values("pk")))
    files = set(transfers.values_list("file", flat=True))
    # Statements overlap, and a transfer belongs only to the first file that had it.
    old = StatementFile.objects.filter(Q(imported_on__year__lte=last_year) | Q(imported_on=None))
    for pk, content, layout in old.values_list("pk", "content", "layout").iterator(chunk_size=10):
        if _mentions(bytes(content), layout, accounts):
            files.add(pk)
    blank(transfers, party=NOBODY, party_account="", title="", reference="", search_text="")
    # A bank's file cannot be edited. What it said of others stays in their transfers.
    StatementFile.objects.filter(pk__in=files, imported_on=None).delete()
    StatementFile.objects.filter(pk__in=files).update(content=b"")


def _mentions(content: bytes, layout: Any, accounts: set[str]) -> bool:
    """A ZIP, a workbook or a wrapped line hides the number from a plain search."""
    if any(account.encode() in content for account in accounts):
        return True
    with suppress(Refusal):
        statements = read_statements(content, layout or guessed_layout(content))
        return any(one.party_account in accounts for statement in statements for one in statement.movements)
    return False


def erase_numbers(customer: Customer) -> None:
    """Their individual accounts, and the files for CSIRE that name a point on their days."""
    customer.kept_accounts.all().delete()
    history = KeptAccount.history.filter(customer=customer)
    forget_log(KeptAccount, history.values_list("id", flat=True))
    history.delete()
    for contract in customer.contracts.all():
        days = (contract.start, contract.end or date.max)
        CsireMessage.objects.filter(records__point=contract.point_id, records__day__range=days).update(
            content=b""
        )


def erase_mail(customer: Customer) -> None:
    """With no mail server, each message was written to a file."""
    addresses = {customer.email, *customer.history.values_list("email", flat=True)} - {""}
    # Messages to an address that another customer shares cannot be told apart.
    others = Customer.objects.exclude(pk=customer.pk)
    headers = {
        f"to: {one}".lower().encode() for one in addresses if not others.filter(email__iexact=one).exists()
    }
    for path in Path(settings.EMAIL_FILE_PATH).glob("*.log") if headers else ():
        with path.open("rb") as file:
            if headers & set(file.read(4096).lower().splitlines()):
                transaction.on_commit(partial(path.unlink, missing_ok=True), robust=True)


def erase_logins(customer: Customer) -> None:
    """A login that holds another account stays."""
    theirs = Q(portal_accesses__customer=customer) | Q(accepted_invitations__customer=customer)
    logins = list(User.objects.filter(theirs, is_staff=False, is_superuser=False).distinct())
    customer.portal_accesses.all().delete()
    customer.invitations.all().delete()
    for login in logins:
        if not login.portal_accesses.exists():
            AccessAttempt.objects.filter(username__iexact=login.username).delete()
            login.accepted_invitations.all().delete()
            login.username, login.is_active = f"anonymised-{login.pk}", False
            login.email = login.first_name = login.last_name = ""
            login.set_unusable_password()
            login.save()
            forget_log(User, [login.pk])


def erase_comparisons(customer: Customer, today: date) -> None:
    """With the old system's files that name them. What those said of others stays in their comparisons."""
    # A file may name them in a row that was matched to nobody, or never read.
    is_old = Q(month__year__lt=today.year - YEARS_KEPT)
    for run in ParallelRun.objects.filter(Q(comparisons__customer=customer) | is_old).distinct():
        run.drop_file()
    Comparison.objects.filter(customer=customer).delete()


def erase_acts(customer: Customer) -> None:
    """An import or a guided change keeps the values that it replaced, and its title may name a meter."""
    points = DeliveryPoint.objects.filter(contracts__customer=customer)
    rows = [
        customer,
        *points,
        *Meter.objects.filter(point__in=points),
        *customer.contracts.all(),
        *customer.recipients.all(),
        *customer.connections.all(),
        *ContractItem.objects.filter(contract__customer=customer),
        *Declaration.objects.filter(contract__customer=customer),
    ]
    for first in range(0, len(rows), ROWS_AT_ONCE):
        some = rows[first : first + ROWS_AT_ONCE]
        forget_parts_about(some)
        Act.objects.filter(about__in=[key_of(row) for row in some]).update(title=REMOVED)


def erase_mappings(customer: Customer) -> None:
    """A remembered matching of columns may hold a text that a clerk typed for every row of a file."""
    details = ("name", "street", "email", "phone", "nip", "pesel")
    own = [value for row in (customer, *customer.history.all()) for value in attrgetter(*details)(row)]
    marks = {fold(one) for one in (*own, *customer.contracts.values_list("point__code", flat=True)) if one}
    for mapping in ColumnMapping.objects.all():
        answers = fold(json.dumps(mapping.options, ensure_ascii=False))
        if any(mark in answers for mark in marks):
            mapping.delete()


def erase_old_uploads() -> None:
    """Imported files go after a week anyway, but only when the next one comes, and not if storing them failed."""
    for model in (TableUpload, ProfileUpload, CsireUpload):
        failed = model.objects.filter(uploaded_at__lt=timezone.now() - KEPT, job__state=Job.State.FAILED)
        for upload in failed.select_related("job").select_for_update():
            job: Any = upload.job
            upload.drop_file()
            upload.delete()
            # With no file there is nothing to resume.
            job.delete()
        model.drop_old()
