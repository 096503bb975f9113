"""The portal's doors: activating, logging in and out, and passwords."""

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from taryfikator.customers.logins.forms import LoginForm, ResetForm
from taryfikator.customers.logins.inviting import accept_invitation, needs_password, open_invitation
from taryfikator.customers.logins.mail import site_of
from taryfikator.customers.logins.passwords import login_to_reset
from taryfikator.customers.logins.routing import FORM, notice, portal_page, posted, show_page
from taryfikator.customers.logins.tasks import ask_for_reset


@portal_page("login/", public=True, methods=FORM, counted=False)
@sensitive_post_parameters()
def login(request: HttpRequest) -> HttpResponse:
    form = LoginForm(request, *posted(request))
    if not form.is_valid():
        return show_page(request, "login", _("Log in"), form=form, submit=_("Log in"))
    auth.login(request, form.user)
    start, wanted = reverse("portal:start"), request.GET.get("next", "")
    return redirect(wanted if wanted.startswith(start) and wanted.isprintable() else start)


@portal_page("logout/", public=True, methods=["POST"], counted=False)
def logout(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("portal:login")


@portal_page("activate/<slug:token>/", public=True, methods=FORM)
@sensitive_post_parameters()
def activate(request: HttpRequest, token: str) -> HttpResponse:
    invitation = open_invitation(token)
    if invitation is None:
        return _stale_link(
            request, _("If you have activated the account, log in. If not, ask us for a new link.")
        )
    is_new = needs_password(invitation)
    form = (
        SetPasswordForm(User(email=invitation.email), *posted(request))
        if is_new
        else forms.Form(*posted(request))
    )
    if form.is_valid():
        user = accept_invitation(token=token, password=form.cleaned_data.get("new_password1"))
        if is_new:
            auth.login(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])
        messages.success(request, _("The account is active."))
        return redirect("portal:home", invitation.customer_id)
    text = (
        _("Choose a password for account %(number)s. You will log in as %(email)s.")
        if is_new
        else _("Account %(number)s will be added to the login %(email)s. Your password stays the same.")
    )
    return show_page(
        request,
        "form",
        _("Activate your account"),
        form=form,
        submit=_("Activate"),
        text=text % {"number": invitation.customer.number, "email": invitation.email},
    )


@portal_page("password/reset/", public=True, methods=FORM)
def reset_password(request: HttpRequest) -> HttpResponse:
    form = ResetForm(*posted(request))
    if form.is_valid():
        ask_for_reset(address=form.cleaned_data["address"].lower(), site=site_of(request))
        messages.success(request, _("If that address has a login here, a link is on its way to it."))
        return redirect("portal:login")
    text = _("We will e-mail you a link for choosing a new one.")
    return show_page(
        request, "form", _("Forgotten your password?"), form=form, submit=_("Send the link"), text=text
    )


@portal_page("password/reset/<int:pk>/<slug:token>/", public=True, methods=FORM)
@sensitive_post_parameters()
def set_password(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    user = login_to_reset(pk, token)
    if user is None:
        return _stale_link(
            request,
            _(
                "If you have just chosen a password, log in with it. If not, ask for a new link on the log-in page."
            ),
        )
    form = SetPasswordForm(user, *posted(request))
    if form.is_valid():
        form.save()
        messages.success(request, _("Your password is changed."))
        return redirect("portal:login")
    return show_page(request, "form", _("Choose a new password"), form=form, submit=_("Save"))


@portal_page("password/", methods=FORM)
@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    form = PasswordChangeForm(request.user, *posted(request))
    if form.is_valid():
        auth.update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("portal:start")
    return show_page(request, "form", _("Choose a new password"), form=form, submit=_("Save"))


def _stale_link(request: HttpRequest, advice: str) -> HttpResponse:
    return notice(request, _("This link has been used, or is no longer valid."), advice, status=404)
