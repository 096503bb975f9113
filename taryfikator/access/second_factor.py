"""One-time codes (TOTP) for staff. Whoever has set them up must give one, and a setting makes all set them up."""

from base64 import b32encode
from typing import Any

import django_otp
from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods
from django_otp.plugins.otp_totp.models import TOTPDevice
from django_otp.util import random_hex

from taryfikator.billing.documents.payment_qr import qr_svg

BEFORE_THE_CODE = ("admin:second_factor", "admin:login", "admin:logout", "admin:jsi18n", "set_language")
NEW_KEY = "new_totp_key"


def owes_a_code(user: Any) -> bool:
    if not user.is_staff or user.is_verified():
        return False
    return settings.TOTP_REQUIRED or TOTPDevice.objects.filter(user=user).exists()


class SecondFactorMiddleware(MiddlewareMixin):
    """Until the code is given, a staff session opens nothing, in the back office or elsewhere."""

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        assert request.resolver_match
        if request.resolver_match.view_name in BEFORE_THE_CODE or not owes_a_code(request.user):
            return None
        return redirect(f"{reverse('admin:second_factor')}?{urlencode({'next': request.get_full_path()})}")


class CodeForm(forms.Form):
    code = forms.RegexField(
        r"\A[0-9]{3} ?[0-9]{3}\Z",
        label=_("The six-digit code from your app"),
        strip=True,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )


@require_http_methods(["GET", "POST"])
def second_factor(request: Any) -> HttpResponse:
    device = TOTPDevice.objects.filter(user=request.user).first()
    form, context = CodeForm(request.POST or None), {"title": _("One-time code"), "is_set_up": bool(device)}
    if device is None:
        key = request.session.setdefault(NEW_KEY, random_hex(20))
        device = TOTPDevice(user=request.user, name="app", key=key)
        context |= {"qr": qr_svg(device.config_url), "key": b32encode(device.bin_key).decode()}
    if form.is_valid():
        if verified := _verified(device, form.cleaned_data["code"].replace(" ", "")):
            request.session.pop(NEW_KEY, None)
            request.session.cycle_key()
            django_otp.login(request, verified)
            if not context["is_set_up"]:
                messages.success(request, _("From now on, logging in asks for a code."))
            target = request.GET.get("next", "")
            is_safe = url_has_allowed_host_and_scheme(target, {request.get_host()}) and target.startswith("/")
            return redirect(target if is_safe else "admin:index")
        form.add_error("code", _("The code is wrong or used. Wait for the next one, and try again."))
    hidden = {"menu": [], "is_nav_sidebar_enabled": False} if owes_a_code(request.user) else {}
    shared = admin.site.each_context(request) | hidden | {"form": form}
    return TemplateResponse(request, "access/second_factor.html", shared | context)


@transaction.atomic
def _verified(device: TOTPDevice, code: str) -> TOTPDevice | None:
    """The device slows down after each wrong code, and takes each right one once. A new one is kept only if right."""
    is_new = device.pk is None
    if is_new:
        device.save()
    device = TOTPDevice.objects.select_for_update().get(pk=device.pk)
    if device.verify_token(code):
        return device
    if is_new:
        device.delete()
    return None
