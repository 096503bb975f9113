from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandError
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from taryfikator.common.commands import DomainCommand


class Command(DomainCommand):
    help = "Forgets a user's authenticator app, so that they can set up another."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if not User.objects.filter(username=username).exists():
            raise CommandError(_("There is no user %(name)s.") % {"name": username})
        TOTPDevice.objects.filter(user__username=username).delete()
        self.stdout.write(_("Saved."))
