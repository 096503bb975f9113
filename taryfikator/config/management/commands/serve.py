from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connections
from django.utils.translation import gettext as _

from taryfikator.common.commands import DomainCommand
from taryfikator.config.processes import HOST, check_port_free, serve
from taryfikator.tariffs.installing import install_figures


class Command(DomainCommand):
    help = (
        "Migrates, and runs the web server, the workers and the scheduler on loopback. It adds no demo data."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=settings.PORT)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        check_port_free(port)
        call_command("migrate", verbosity=0)
        install_figures()
        self.run(port)

    def run(self, port: int) -> None:
        connections.close_all()
        serve(port, lambda: self._announce(port))

    def logins(self) -> list[str]:
        if User.objects.exists():
            return []
        return ["  " + _("There is no user yet. In another terminal, run: taryfikator createsuperuser")]

    def _announce(self, port: int) -> None:
        self.say(f"\nTaryfikator: {settings.SITE_URL or f'http://{HOST}:{port}'}/")
        for line in self.logins():
            self.say(line)
        self.say(_("Data is in %(directory)s. Ctrl-C stops everything.") % {"directory": settings.DATA_DIR})
        connections.close_all()

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
