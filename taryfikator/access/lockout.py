"""What django-axes asks: whose attempts it counts, and what to show when there were too many."""

from ipaddress import ip_address
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from taryfikator.common.api.throttling import PerAddress


def address_of(request: HttpRequest) -> str | None:
    try:
        return str(ip_address(PerAddress().get_ident(request)))
    except ValueError:
        return None


def username_of(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Other letter cases must not earn further attempts."""
    typed = (credentials or request.POST).get("username") or ""
    return str(typed).replace("\x00", "").strip().casefold()


def lift_lockout(user: User) -> None:
    reset(username=user.username.casefold())


def lift_for_a_new_password(instance: User, update_fields: Any = None, **signal: Any) -> None:
    """Before a user is saved, so that it holds for every way of setting a password, Django's command too."""
    if update_fields is not None and "password" not in update_fields:
        return
    if User.objects.filter(pk=instance.pk).exclude(password=instance.password).exists():
        lift_lockout(instance)


def locked_out(request: HttpRequest, *arguments: Any, **more: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    text = _("There were too many wrong passwords. Try again in %(minutes)s minutes.") % {"minutes": minutes}
    context = {"title": _("Logging in is blocked for a while"), "text": text}
    return render(request, "common/public_notice.html", context, status=429)
