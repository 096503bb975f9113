from django.utils import timezone

from taryfikator.common.api.idempotency import forget_old_keys
from taryfikator.common.jobs.schedule import periodic


@periodic("api.prune_keys", 3600)
def prune_keys() -> None:
    forget_old_keys(now=timezone.now())
