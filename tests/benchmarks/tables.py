"""Readings and contracts from a file, checked and stored, against `bulk_create` of the rows that they end as."""

import random
import time
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from stdnum import ean

from taryfikator.common.acts.models import ActPart
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.tables.tasks import check_table, store_table
from taryfikator.config.garbage import collect_garbage_seldom
from taryfikator.customers.models import Contract, Reading
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.new_contracts import IN_ORDER
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.demo.tariffs import DISTRIBUTION, SALE
from tests.benchmarks.city import MEASURED
from tests.benchmarks.files import take_out_readings

ROUNDS = 3
BULK_BATCH = 2000
CUSTOMERS_FOR_EACH_NEW_CONTRACT = 10


def timed(work):
    """Seconds on the clock, and of this process's own work, which a busy machine stretches less."""
    began = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - began[0], time.process_time() - began[1]


def import_file(sheet, file):
    user, _ = User.objects.get_or_create(username="tables")
    with without_workers():
        upload = check_table(sheet=sheet, file=file, user=user, page_of=str)
        run_here(upload.job)
        store_table(upload_id=upload.pk, user=user)
        upload.refresh_from_db()
        run_here(upload.job)


def last_ids(models):
    return {
        model: model.objects.order_by("-pk").values_list("pk", flat=True).first() or 0 for model in models
    }


@transaction.atomic
def take_away(since):
    """The rows after those ids, with their history. Gives them, ready to be stored again."""
    rows = {model: list(model.objects.filter(pk__gt=last).order_by("pk")) for model, last in since.items()}
    with connection.cursor() as cursor:
        for model, last in reversed(since.items()):
            for kept in (model, *([model.history.model] if hasattr(model, "history") else [])):
                cursor.execute(f"DELETE FROM {kept._meta.db_table} WHERE id > %s", [last])
    return rows


@transaction.atomic
def bulk_create(rows):
    for model, some in rows.items():
        model.objects.bulk_create(some, batch_size=BULK_BATCH)


def compare(sheet, content, models, counted):
    """The middle one of a few rounds. The last leaves the rows stored."""
    since, rounds, count = last_ids(models), [], content.count(b"\n") - 1
    for _round in range(ROUNDS):
        take_away(since)
        parts = ActPart.objects.count()
        ours = timed(lambda: import_file(sheet, SimpleUploadedFile("plik.csv", content)))
        assert counted.history.filter(id__gt=since[counted]).count() == count
        assert ActPart.objects.count() > parts
        rows = take_away(since)
        assert len(rows[counted]) == count
        rounds.append((ours, timed(lambda rows=rows: bulk_create(rows))))
    ours, bulk = sorted(rounds, key=lambda pair: pair[0][0] / pair[1][0])[ROUNDS // 2]
    return {
        "rows": count,
        "ours_s": round(ours[0], 2),
        "bulk_s": round(bulk[0], 2),
        "ms_a_row": round(1000 * ours[0] / count, 3),
        "vs_bulk": round(ours[0] / bulk[0], 2),
        "vs_bulk_by_cpu": round(ours[1] / bulk[1], 2),
    }


def contracts_file(count):
    """Each row brings its customer, point, meter and first readings. They began on any day of ten years."""
    chance = random.Random(1)
    lines = [
        "number;customer;customer_name;point;street;postcode;city;start;billing_start;group;power_kw;phases;"
        "distribution_tariff;sales_tariff;meter;reading"
    ]
    for serial in range(count):
        code, start = f"590997{serial:011}", date(2015, 1, 1) + timedelta(days=chance.randrange(3650))
        group, power = chance.choices(["G11", "C11"], [9, 1])[0], chance.randint(3, 16)
        lines.append(
            f"N/{serial};N{serial};Odbiorca Żółty {serial};{code}{ean.calc_check_digit(code)};Polna {serial};00-001;"
            f"Przykładowo;{start:%d.%m.%Y};01.01.2026;{group};{power};{chance.choice('13')};{DISTRIBUTION};{SALE};"
            f"M{serial};{chance.randrange(90_000)}"
        )
    return "\n".join([*lines, ""]).encode()


def measure(customers):
    """In a city of that size, whose meters have a year of readings. Its last month's are imported again."""
    collect_garbage_seldom()  # As in a worker, and for both sides.
    readings = compare(ReadingSheet, take_out_readings(MEASURED.end).read(), [Reading], Reading)
    since, count = last_ids(IN_ORDER), customers // CUSTOMERS_FOR_EACH_NEW_CONTRACT
    contracts = compare(ContractSheet, contracts_file(count), IN_ORDER, Contract)
    take_away(since)
    return {
        "table_import_vs_bulk": readings["vs_bulk"],
        "table_import": {"readings": readings, "contracts": contracts},
    }
