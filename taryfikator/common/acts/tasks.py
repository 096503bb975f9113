from datetime import timedelta

from django.utils import timezone

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.undoing import UNDO
from taryfikator.common.jobs.schedule import periodic

__all__ = ["UNDO", "prune_acts"]

KEPT_FOR = timedelta(days=366)


@periodic("acts.prune", 3600)
def prune_acts() -> None:
    Act.objects.filter(made_at__lt=timezone.now() - KEPT_FOR).delete()
