from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User

from taryfikator.common.admin.menu import InMenu, Section

admin.site.unregister([User, Group])


@admin.register(User)
class UserAdmin(InMenu, auth_admin.UserAdmin):
    menu = (Section.SETTINGS, 80)


@admin.register(Group)
class GroupAdmin(InMenu, auth_admin.GroupAdmin):
    menu = (Section.SETTINGS, 81)
