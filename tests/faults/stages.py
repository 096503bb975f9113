"""A small town's month, one job after another."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.management import call_command
from django.utils.timezone import localdate

from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import post
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.runs.pdfs_ahead import RENDER
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.tables.models import TableUpload
from taryfikator.common.tables.tasks import check_table, store_table
from tests.benchmarks import town
from tests.benchmarks.files import statements_paying

HOUSEHOLDS = 32
PRINTED = 12


class Stage(NamedTuple):
    name: str
    # Of every hundred kills.
    share: int
    start: Callable[[], Job]


def prepare():
    call_command("migrate", verbosity=0)
    town.add_operator()
    User.objects.create_superuser("clerk")


def _check(name):
    sheet, file = town.sheets_of(HOUSEHOLDS)[name]
    return check_table(sheet=sheet, file=file, user=User.objects.get(), page_of=str).job


def _store():
    store_table(upload_id=TableUpload.objects.latest("pk").pk, user=User.objects.get())
    return TableUpload.objects.latest("pk").job


def _render():
    last_month = Document.objects.filter(end=town.READ_ON[-1]).order_by("sequence")
    return start_job(RENDER, list(last_month.values_list("pk", flat=True)))


def _print():
    [batch] = post(
        list(Delivery.objects.order_by("document__sequence").values_list("pk", flat=True)[:PRINTED])
    )
    return batch.job


def _book():
    [content] = statements_paying(Document.objects.all(), localdate())
    return import_statements(
        file=upload_statements(name="wyciag.sta", content=content), today=localdate()
    ).job


STAGES = (
    Stage("checking customers", 1, partial(_check, "customers")),
    Stage("storing customers", 3, _store),
    Stage("checking contracts", 1, partial(_check, "contracts")),
    Stage("storing contracts", 5, _store),
    Stage("checking readings", 2, partial(_check, "readings")),
    Stage("storing readings", 8, _store),
    Stage("drafting", 20, lambda: start_run(until=town.READ_ON[-1], today=localdate()).job),
    Stage("issuing", 20, lambda: issue_run(BillRun.objects.get(), day=localdate()).job),
    Stage("PDFs", 14, _render),
    Stage("printing", 6, _print),
    Stage("booking", 20, _book),
)
