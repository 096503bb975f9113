from typing import Any

from axes.utils import reset
from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from taryfikator.access.roles import TITLES
from taryfikator.common.admin.base import BaseAdmin
from taryfikator.common.admin.menu import Section


class RolesField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, group: Any) -> str:
        return str(TITLES.get(group.name, group.name))


class UserAdmin(BaseAdmin, auth_admin.UserAdmin):
    menu = (Section.SETTINGS, 80)
    list_display = ("username", "last_name", "roles", "has_codes", "is_active", "last_login")
    list_filter = ("is_staff", "is_active")
    filter_horizontal = ()
    get_search_results = admin.ModelAdmin.get_search_results
    actions = ("unblock", "forget_codes")
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        (_("Access"), {"fields": ("is_active", "is_staff", "groups", "is_superuser")}),
    )
    add_fieldsets = ((None, {"fields": ("username", "password1", "password2", "groups")}),)

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        devices = TOTPDevice.objects.filter(user=OuterRef("pk"))
        return super().get_queryset(request).annotate(has_codes=Exists(devices)).prefetch_related("groups")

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
            reset(username=user.username.casefold())
        messages.success(request, _("Saved."))

    @admin.action(description=_("Reset one-time codes, as after a lost phone"), permissions=["change"])
    def forget_codes(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        TOTPDevice.objects.filter(user__in=queryset.values("pk")).delete()
        messages.success(request, _("Saved."))


class GroupAdmin(BaseAdmin, auth_admin.GroupAdmin):
    """For roles of your own. The ready ones would be put back by the next `migrate`."""

    menu = (Section.SETTINGS, 81)
    get_search_results = admin.ModelAdmin.get_search_results

    def get_queryset(self, request: HttpRequest) -> QuerySet[Group]:
        return super().get_queryset(request).exclude(name__in=list(TITLES))
