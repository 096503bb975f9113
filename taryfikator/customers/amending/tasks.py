from celery.schedules import crontab
from django.utils import timezone

from taryfikator.common.jobs.schedule import periodic
from taryfikator.customers.amending.power import roll_over_orders


@periodic("customers.roll_over_power_orders", crontab(hour=0, minute=20))
def roll_over_power_orders() -> None:
    roll_over_orders(today=timezone.localdate())
