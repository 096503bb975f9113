from argparse import ArgumentParser
from typing import Any

from django.core.management import call_command
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.config.management.commands import serve
from taryfikator.config.processes import check_port_free
from taryfikator.demo import is_demo
from taryfikator.demo.loading import demo_logins, demo_password, load_demo


class Command(serve.Command):
    help = (
        "Migrates, loads the demo once, and runs the web server, the workers and the scheduler on loopback."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--load-only", action="store_true", help="load the demo and start nothing")

    def handle(self, *args: Any, port: int, load_only: bool = False, **options: Any) -> None:
        if not load_only:
            check_port_free(port)
        call_command("migrate", verbosity=0)
        if not is_demo():
            self.say(_("Loading the demo. This happens once."))
            load_demo(timezone.localdate())
        if not load_only:
            self.run(port)

    def logins(self) -> list[str]:
        return [
            _("  login: %(login)s  password: %(password)s") % {"login": login, "password": demo_password()}
            for login in demo_logins()
        ] + [f"  klient: {_('Customer portal')}, /portal/"]
