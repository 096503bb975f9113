from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.demo.readings import waiting_readings
from taryfikator.office.panels import Button, Panel, panel


@panel(position=0, permission="customers.add_reading")
def readings_panel() -> Panel | None:
    if not waiting_readings(timezone.localdate()):
        return None
    return Panel(
        _("Start here"),
        text=_(
            "This is a demo: the operator and its customers are made up. Last month is left for you to bill, "
            "and its meter readings are ready in a file."
        ),
        buttons=[
            Button(_("Import the demo's readings"), reverse("admin:import_readings"), post={}, primary=True),
            Button(_("Download the file"), reverse("admin:download_readings")),
        ],
    )
