from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connections
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.commands import DomainCommand
from taryfikator.config.demo import is_demo
from taryfikator.config.demo.loading import demo_logins, demo_password, load_demo
from taryfikator.config.processes import HOST, check_port_free, serve


class Command(DomainCommand):
    help = "Migrates, loads the demo once, and runs the web server, a worker and the scheduler on loopback."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=settings.PORT)
        parser.add_argument("--load-only", action="store_true", help="load the demo and start nothing")

    def handle(self, *args: Any, port: int, load_only: bool, **options: Any) -> None:
        if not load_only:
            check_port_free(port)
        call_command("migrate", verbosity=0)
        if not is_demo():
            self._say(_("Loading the demo. This happens once."))
            load_demo(timezone.localdate())
        if not load_only:
            connections.close_all()
            serve(port, lambda: self._announce(port))

    def _announce(self, port: int) -> None:
        self._say(f"\nTaryfikator: http://{HOST}:{port}/")
        for login in demo_logins():
            self._say(
                _("  login: %(login)s  password: %(password)s")
                % {"login": login, "password": demo_password()}
            )
        self._say(_("Data is in %(directory)s. Ctrl-C stops everything.") % {"directory": settings.DATA_DIR})

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
