"""What happens in the demo besides billing. A scene is a module with an `ORDER` and any of these functions:

- `before_history(stage)`, when the customers and their readings are there;
- `after_month(stage, month)`, when that month's invoices are issued;
- `after_history(stage)`.

They run in one transaction, with no worker: a job that they start is done with `finish_here`.
"""

from datetime import date
from typing import Any, NamedTuple

from django.contrib.auth.models import Group, User

from taryfikator.common.features import modules_in
from taryfikator.common.periods import Period
from taryfikator.tariffs.models import Company


class Stage(NamedTuple):
    operator: Company
    clerk: User
    history: Period
    today: date

    def add_login(self, username: str, role: str | None = None, **fields: Any) -> User:
        """With a role, it is staff. Scenes that name the same login share it."""
        defaults = {"password": self.clerk.password, "is_staff": bool(role), **fields}
        user, _created = User.objects.get_or_create(username=username, defaults=defaults)
        user.groups.set(Group.objects.filter(name=role))
        return user


def play(act: str, *arguments: Any) -> None:
    for scene in sorted(modules_in(__name__), key=lambda scene: scene.ORDER):
        if hasattr(scene, act):
            getattr(scene, act)(*arguments)
