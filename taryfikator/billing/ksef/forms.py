from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_variables

from taryfikator.billing.documents.kinds import INVOICES, Kind
from taryfikator.billing.ksef.account import check_environment
from taryfikator.billing.ksef.connection.credentials import KeyPair, read_key_pair, seal
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.common.admin.forms import day_field, refusals_on
from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.models import Company

FIRST_KSEF_DAY = date(2026, 2, 1)
MOST_KEY_BYTES = 100_000


def _small(file: Any) -> None:
    if file.size > MOST_KEY_BYTES:
        raise ValidationError(_("A certificate or a key is smaller than 100 kB. This is some other file."))


def _file(label: Any, **options: Any) -> forms.FileField:
    return forms.FileField(label=label, required=False, validators=[_small], **options)


def _secret(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, required=False, max_length=500, widget=widget, **options)


class AccountForm(forms.ModelForm):
    """Secrets only go in. A field left empty keeps what is stored."""

    new_token = _secret(_("KSeF token"), help_text=_("Used only where there is no certificate."))
    login_file = _file(
        _("Certificate"), help_text=_("A .crt or .pem file with its key, or a .p12 file alone.")
    )
    login_key_file = _file(_("Private key"))
    login_password = _secret(_("Password of the key"), strip=False)
    forget_login = forms.BooleanField(label=_("Remove the stored certificate and token"), required=False)
    offline_file = _file(
        _("Certificate"), help_text=_("A .crt or .pem file with its key, or a .p12 file alone.")
    )
    offline_key_file = _file(_("Private key"))
    offline_password = _secret(_("Password of the key"), strip=False)
    forget_offline = forms.BooleanField(label=_("Remove the stored certificate"), required=False)

    class Meta:
        model = KsefAccount
        fields = ("company", "enabled", "environment", "since", "consumers")

    def clean_since(self) -> date:
        if self.cleaned_data["since"] < FIRST_KSEF_DAY:
            raise ValidationError(
                _("KSeF has taken these invoices since %(day)s.") % {"day": date_format(FIRST_KSEF_DAY)}
            )
        return self.cleaned_data["since"]

    def clean_environment(self) -> str:
        if self.instance.pk:
            with as_validation_error():
                check_environment(self.instance, self.cleaned_data["environment"])
        return self.cleaned_data["environment"]

    @sensitive_variables()
    def clean(self) -> None:
        account, given = self.instance, self.cleaned_data
        # Each environment issues its own credentials, and a real one must not reach a trial server.
        has_moved = given.get("environment", account.environment) != account.environment
        if has_moved or given.get("forget_login"):
            account.token = ""
        if given.get("new_token"):
            account.token = seal(given["new_token"])
        for use in ("login", "offline"):
            pair = self._key_pair(use)
            if pair or has_moved or given.get(f"forget_{use}"):
                for name, value in zip(
                    ("certificate", "key", "expires_at"), pair or ("", "", None), strict=True
                ):
                    setattr(account, f"{use}_{name}", value)
        if given.get("enabled") and not (account.token or account.login_key or self.errors):
            self.add_error("enabled", _("Give a certificate or a token to log in with."))

    @sensitive_variables()
    def _key_pair(self, use: str) -> KeyPair | None:
        certificate, key = (self.cleaned_data.get(f"{use}_{name}") for name in ("file", "key_file"))
        if certificate or key:
            with refusals_on(self, f"{use}_file"):
                return read_key_pair(
                    certificate.read() if certificate else b"",
                    key.read() if key else b"",
                    self.cleaned_data.get(f"{use}_password", ""),
                    offline=use == "offline",
                    now=timezone.now(),
                )
        return None


class ExportForm(forms.Form):
    company = forms.ModelChoiceField(
        Company.objects.filter(issues_invoices=True), label=_("Company"), required=False, empty_label=_("All")
    )
    since = day_field(_("Issued from"), required=False)
    until = day_field(_("Issued until"), required=False)
    kind = forms.ChoiceField(
        label=_("Kind"),
        required=False,
        choices=[("", _("All")), *((kind, Kind(kind).label) for kind in INVOICES)],
    )
    customer = forms.CharField(label=_("Customer number"), required=False, max_length=40)
    run = forms.IntegerField(label=_("Bill run number"), required=False, min_value=1, max_value=10**12)
    businesses = forms.BooleanField(label=_("Leave consumers out"), required=False)


class LeaveOutForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)
