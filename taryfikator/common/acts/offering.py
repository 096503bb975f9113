"""The way to an act's undoing, from the page that made it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from taryfikator.common.acts.models import Act
from taryfikator.common.admin.base import link_to

MAY_UNDO = "common.change_act"


def say_done(request: HttpRequest, text: Any, act: Act) -> None:
    if request.user.has_perm(MAY_UNDO) and act.parts.exists():
        text = format_html("{} {}", text, link_to(act, _("Undo it")))
    messages.success(request, text)


def undo_button(request: HttpRequest, about: str, label: Any) -> list[dict[str, Any]]:
    """To the list of its acts, if any of them stands."""
    if request.user.has_perm(MAY_UNDO) and Act.objects.filter(about=about, parts__undone=False).exists():
        return [{"label": label, "url": reverse("admin:common_act_changelist", query={"about": about})}]
    return []
