from collections.abc import Callable

from celery import current_app, shared_task
from celery.schedules import crontab

from taryfikator.common.jobs.turns import giving_way


def periodic(name: str, when: int | crontab) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Runs a function every so many seconds, or by the clock. It must be safe to run twice, and late."""

    def register(function: Callable[[], None]) -> Callable[[], None]:
        shared_task(giving_way()(function), name=name)
        # A frequent task that waited for a worker is already out of date.
        options = {"expires": when} if isinstance(when, int) else {}
        current_app.conf.beat_schedule[name] = {"task": name, "schedule": when, "options": options}
        return function

    return register
