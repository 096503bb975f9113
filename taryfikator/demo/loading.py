"""Loads the demo through the same functions that clerks use."""

from datetime import date, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction

from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.commands import finish_here
from taryfikator.common.data_directory import stored_secret
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.demo import is_demo
from taryfikator.demo.cast import FIRST_DAY
from taryfikator.demo.customers import load_customers
from taryfikator.demo.readings import load_readings
from taryfikator.demo.scenes import Stage, play
from taryfikator.demo.tariffs import load_operator
from taryfikator.tariffs.models import Company


def demo_logins() -> list[str]:
    """Those that still have the demo's password."""
    first = User.objects.order_by("pk").values_list("password", flat=True)[:1]
    return list(
        User.objects.filter(password__in=list(first)).order_by("pk").values_list("username", flat=True)
    )


def demo_password() -> str:
    return stored_secret(settings.DATA_DIR / "demo_password", length=9)


@transaction.atomic
def load_demo(today: date) -> bool:
    """False if it was there already. History ends a month before the last, which is left for the visitor."""
    if is_demo():
        return False
    if User.objects.exists() or Company.objects.filter(issues_invoices=True).exists():
        raise Refusal(
            "not_empty", msg("This installation holds real data. Point TARYFIKATOR_DATA at a new directory.")
        )
    clerk = User.objects.create_superuser("admin", password=demo_password())
    history = Period(FIRST_DAY, end_of_last_month(end_of_last_month(today)))
    with without_workers():
        stage = Stage(load_operator(misprinted=True), clerk, history, today)
        load_customers(stage.operator)
        load_readings(history.end)
        play("before_history", stage)
        for month in history.by_month():
            _bill(month, clerk)
            play("after_month", stage, month)
        play("after_history", stage)
    return True


def _bill(month: Period, clerk: User) -> None:
    day = month.end + timedelta(days=3)
    run = start_run(until=month.end, today=day, user=clerk)
    finish_here(run.job)
    finish_here(issue_run(run, day=day, user=clerk).job)
