from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from taryfikator.billing.ksef.account import TOKENS_END, store_account, try_logging_in
from taryfikator.billing.ksef.connection.credentials import serial_of
from taryfikator.billing.ksef.forms import AccountForm
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.common.admin.base import HistoryAdmin, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.translation import show


@admin.register(KsefAccount)
class AccountAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 15)
    form = AccountForm
    list_display = (
        "company",
        "enabled",
        "environment",
        "since",
        "stored_login",
        "last_error",
    )
    list_select_related = ("company",)
    row_buttons = {"try_login": _("Try logging in")}
    fieldsets = (
        (
            None,
            {
                "fields": ("company", "enabled", "environment", "since", "consumers", "last_error"),
                "description": _(
                    "Changing the environment removes the stored credentials, and forgets what was sent on trial."
                ),
            },
        ),
        (
            _("Logging in to KSeF"),
            {
                "fields": (
                    "stored_login",
                    "login_file",
                    "login_key_file",
                    "login_password",
                    "new_token",
                    "forget_login",
                ),
                "description": _("Keys and tokens are stored encrypted, and are never shown again."),
            },
        ),
        (
            _("Offline certificate"),
            {
                "fields": (
                    "stored_offline",
                    "offline_file",
                    "offline_key_file",
                    "offline_password",
                    "forget_offline",
                ),
                "description": _(
                    "It signs the second QR code. Without it, no PDF is given out before its KSeF number."
                ),
            },
        ),
    )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["stored_login", "stored_offline", "last_error", *(["company"] if obj else [])]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None or self.has_change_permission(request, obj):
            return self.fieldsets
        return [
            (None, {"fields": [*AccountForm.Meta.fields, "stored_login", "stored_offline", "last_error"]})
        ]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"since": timezone.localdate(), **super().get_changeform_initial_data(request)}

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @method_decorator(sensitive_post_parameters())
    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return super().changeform_view(request, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: KsefAccount, form: Any, change: bool) -> None:
        store_account(obj)
        _warn_of_a_token(request, obj)

    @admin.display(description=_("stored now"))
    def stored_login(self, account: KsefAccount) -> str:
        if account.login_certificate:
            return _described(account.login_certificate, account.login_expires_at)
        return f"{_('KSeF token')}. {show(TOKENS_END)}" if account.token else "–"

    @admin.display(description=_("stored now"))
    def stored_offline(self, account: KsefAccount) -> str:
        return (
            _described(account.offline_certificate, account.offline_expires_at)
            if account.offline_key
            else "–"
        )

    @admin.display(description=_("last error"))
    def last_error(self, account: KsefAccount) -> str:
        return show(account.error) if account.error else "–"

    @page("<int:pk>/try/", permission="billing.change_ksefaccount", methods=["POST"])
    def try_login(self, request: HttpRequest, pk: int) -> HttpResponse:
        account = get_object_or_404(KsefAccount, pk=pk)
        try_logging_in(account)
        messages.success(request, _("KSeF accepted the log-in. Nothing was sent."))
        _warn_of_a_token(request, account)
        return redirect(admin_url(account))


def _warn_of_a_token(request: HttpRequest, account: KsefAccount) -> None:
    if account.logs_in_by_token:
        messages.warning(request, f"{account}: {show(TOKENS_END)}")


def _described(certificate: str, expires_at: Any) -> str:
    facts = {"serial": serial_of(certificate), "day": date_format(timezone.localdate(expires_at))}
    return _("Certificate %(serial)s, valid until %(day)s") % facts
