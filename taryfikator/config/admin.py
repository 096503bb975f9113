from django.contrib import admin
from django.contrib.auth import admin as auth_admin  # noqa: F401  It registers what is replaced below.
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_totp import admin as otp_admin

from taryfikator.access.users import GroupAdmin, UserAdmin

# The library's page for devices shows their secret keys.
admin.site.unregister([User, Group, otp_admin.TOTPDevice])
admin.site.register(User, UserAdmin)
admin.site.register(Group, GroupAdmin)
