from celery.schedules import crontab
from django.utils import timezone

from taryfikator.common.jobs.schedule import periodic
from taryfikator.tariffs.market.fetching import fetch_rce


# PSE publishes tomorrow's prices at about 14:00.
@periodic("tariffs.fetch_rce", crontab(hour="6,16", minute=10))
def fetch_rce_now() -> None:
    fetch_rce(today=timezone.localdate())
