from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.api.models import ApiToken
from taryfikator.common.api.tokens import make_token, revoke_tokens


def _may_act_for_others(request: HttpRequest) -> bool:
    """Whoever may set another's password can already act in their name."""
    return request.user.has_perm("auth.change_user")


class TokenForm(forms.Form):
    name = ApiToken._meta.get_field("name").formfield()
    user = forms.CharField(
        label=_("Login"), max_length=150, help_text=_("The token can do whatever this login can.")
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST or None, initial={"user": request.user.get_username()})
        self.fields["user"].disabled = not _may_act_for_others(request)

    def clean_user(self) -> User:
        if user := User.objects.filter(username=self.cleaned_data["user"], is_active=True).first():
            return user
        raise forms.ValidationError(_("There is no active login of this name."))


@admin.register(ApiToken)
class ApiTokenAdmin(ReadOnlyAdmin):
    menu = (Section.SETTINGS, 70)
    list_display = ("name", "user", "beginning", "made_at", "last_used_at", withdrawal_column("revoked_at"))
    list_select_related = ("user",)
    ordering = ("-pk",)
    fields = ("name", "user", "beginning", "made_at", "made_by", "last_used_at", "revoked_at", "revoked_by")
    list_buttons = {"make": _("Make a token")}
    row_buttons = {"revoke": _("Revoke the token")}
    primary_buttons = ("make",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[ApiToken]:
        tokens = super().get_queryset(request)
        sees_all = _may_act_for_others(request) or request.user.has_perm("auth.view_user")
        return tokens if sees_all else tokens.filter(user=request.user.pk)

    @page("make/", permission="common.add_apitoken", methods=["GET", "POST"])
    def make(self, request: HttpRequest) -> HttpResponse:
        form, title = TokenForm(request), _("Make a token")
        if not form.is_valid():
            return self.render_form(request, form, title, submit=title)
        # Shown in this answer alone: a message or a redirect would put it into a cookie or the session.
        secret = make_token(**form.cleaned_data, made_by=request.user)
        return self.render(request, "common/api/token.html", _("The new token"), secret=secret)

    @page("<int:pk>/revoke/", permission="common.change_apitoken", methods=["POST"])
    def revoke(self, request: HttpRequest, pk: int) -> HttpResponse:
        tokens: Any = self.get_queryset(request).filter(pk=pk)
        if not _may_act_for_others(request):
            tokens = tokens.filter(user=request.user)
        get_object_or_404(tokens)
        revoke_tokens(tokens, user=request.user)
        messages.success(request, _("The token no longer works."))
        return redirect(self.url("changelist"))
