import secrets
from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from taryfikator.customers.logins.access import login_named


class LoginForm(forms.Form):
    username = forms.CharField(
        label=_("E-mail address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "inputmode": "email", "autocapitalize": "none"}),
    )
    password = forms.CharField(
        label=_("Password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: HttpRequest, *args: Any) -> None:
        super().__init__(*args)
        self.request = request

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        name, password = self.cleaned_data["username"].lower(), self.cleaned_data["password"]
        if login := login_named(name):
            name = login.username
        else:
            # It fails as slowly as any other, and is counted, but no password of staff is ever tried here.
            password = secrets.token_hex()
        self.user = authenticate(self.request, username=name, password=password)
        if self.user is None or self.user != login:
            raise forms.ValidationError(_("The address or the password is wrong."))
        return self.cleaned_data


class ResetForm(forms.Form):
    address = forms.EmailField(
        label=_("E-mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "email"})
    )
