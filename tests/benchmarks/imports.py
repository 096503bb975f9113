"""A million interval rows checked and stored, against a loop that reads them with `csv`."""

import csv
import random
from datetime import datetime, timedelta
from decimal import Decimal

from django.conf import settings
from django.core.files import File

from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.periods import WARSAW
from taryfikator.customers.metering.tasks import check_profiles, store_profiles
from taryfikator.customers.models import DeliveryPoint, ProfileMonth
from tests.benchmarks.timing import side_by_side

POINTS, INTERVALS = 125, 8000


def write_file(path, year, points):
    chance, start = random.Random(year), datetime(year, 1, 1, tzinfo=WARSAW)
    times = [f"{start + timedelta(minutes=15 * place):%Y-%m-%d %H:%M}" for place in range(INTERVALS)]
    with path.open("w", encoding="utf-8") as file:
        file.write("PPE;Początek;kWh\n")
        for code in DeliveryPoint.objects.values_list("code", flat=True)[:points]:
            file.writelines(f"{code};{time};0,{chance.randrange(1000):03}\n" for time in times)


def measure(customers):
    points = min(POINTS, max(customers // 100, 1))
    # Each turn imports another year, so that every row is new.
    paths = [settings.DATA_DIR / f"{year}.csv" for year in range(2020, 2024)]
    for path in paths:
        write_file(path, int(path.stem), points)
    waiting = list(paths)

    def ours():
        with without_workers(), waiting.pop().open("rb") as file:
            upload = check_profiles(file=File(file, "profile.csv"))
            finish_here(upload.job)
            finish_here(store_profiles(upload_id=upload.pk).job)

    def plain():
        with paths[0].open(encoding="utf-8", newline="") as file:
            rows = csv.reader(file, delimiter=";")
            next(rows)
            for _point, time, value in rows:
                datetime.fromisoformat(time), Decimal(value.replace(",", "."))

    own, baseline = side_by_side(ours, plain, rounds=len(paths) - 1)
    assert ProfileMonth.objects.filter(month__year__lt=2024).count() == points * 3 * len(paths)
    return {
        "import_vs_csv": round(own / baseline, 2),
        "import": {"ours_s": round(own, 2), "csv_s": round(baseline, 2)},
    }
