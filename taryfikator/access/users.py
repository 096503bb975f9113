from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from taryfikator.access.lockout import lift_lockout
from taryfikator.access.permissions import RoleForm, by_subject
from taryfikator.access.roles import TITLES
from taryfikator.common.admin.base import BaseAdmin
from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.menu import Section


class RolesField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, group: Any) -> str:
        return str(TITLES.get(group.name, group.name))


def _account_state(user: User) -> tuple[object, Tone]:
    return (_("may log in"), "good") if user.is_active else (_("switched off"), "quiet")


class AccessAdmin(BaseAdmin):
    get_search_results = admin.ModelAdmin.get_search_results


class UserAdmin(AccessAdmin, auth_admin.UserAdmin):
    menu = (Section.SETTINGS, 80)
    list_display = (
        "username",
        "last_name",
        "roles",
        "has_codes",
        state_column(_("state"), _account_state, "is_active"),
        "last_login",
    )
    add_form_template = None
    detail_template = "access/user.html"
    list_filter = ("is_staff", "is_active")
    filter_horizontal = ()
    actions = ("unblock", "forget_codes")
    fieldsets = (
        (None, {"fields": ("username", "first_name", "last_name", "email")}),
        (_("Access"), {"fields": ("is_active", "is_staff", "groups", "is_superuser")}),
    )
    add_fieldsets = (
        (
            None,
            {"fields": ("username", "first_name", "last_name", "email", "password1", "password2", "groups")},
        ),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        devices = TOTPDevice.objects.filter(user=OuterRef("pk"))
        return super().get_queryset(request).annotate(has_codes=Exists(devices)).prefetch_related("groups")

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        if not (arguments and self.has_change_permission(request)):
            return []
        return [
            {
                "label": _("Set a new password"),
                "url": reverse("admin:auth_user_password_change", args=arguments),
            }
        ]

    def detail_context(self, request: HttpRequest, row: User) -> dict[str, Any]:
        return {"roles": self.roles(row)}

    def response_add(self, request: HttpRequest, obj: User, post_url_continue: Any = None) -> Any:
        """Django's own goes on to a second form, but the first has asked for all that is needed."""
        return admin.ModelAdmin.response_add(self, request, obj, post_url_continue)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "groups":
            return RolesField(Group.objects.order_by("pk"), label=_("Roles"), required=False)
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        """Customers' logins come from invitations, so one that is added here is staff."""
        obj.is_staff = obj.is_staff or not change
        super().save_model(request, obj, form, change)

    @admin.display(description=_("Roles"))
    def roles(self, user: User) -> str:
        names = [str(TITLES.get(group.name, group.name)).split(":")[0] for group in user.groups.all()]
        return (
            ", ".join([str(_("Administrator"))] * user.is_superuser + names)
            if user.is_staff
            else str(_("Customer"))
        )

    @admin.display(description=_("One-time code"), boolean=True)
    def has_codes(self, user: Any) -> bool:
        return user.has_codes

    @admin.action(description=_("Unblock after wrong passwords"), permissions=["change"])
    def unblock(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            lift_lockout(user)
        messages.success(request, _("Saved."))

    @admin.action(description=_("Reset one-time codes, as after a lost phone"), permissions=["change"])
    def forget_codes(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        TOTPDevice.objects.filter(user__in=queryset.values("pk")).delete()
        messages.success(request, _("Saved."))


class GroupAdmin(AccessAdmin, auth_admin.GroupAdmin):
    """For roles of your own. The ready ones would be put back by the next `migrate`."""

    menu = (Section.SETTINGS, 81)
    form = RoleForm
    filter_horizontal = ()
    detail_template = "access/role.html"
    empty_text = _(
        "The five ready roles are ticked in a user's form. Add a group here only if none of them fits."
    )

    def detail_context(self, request: HttpRequest, row: Group) -> dict[str, Any]:
        return {"permissions": by_subject(row.permissions.select_related("content_type"))}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Group]:
        return super().get_queryset(request).exclude(name__in=list(TITLES))
