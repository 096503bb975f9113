from django.urls import reverse
from django.utils.translation import gettext as _

from taryfikator.customers.models.queue import QueuedReading
from taryfikator.office.panels import Entry, Panel, panel


@panel(position=15, permission="customers.view_queuedreading")
def queue_panel() -> Panel | None:
    if not (waiting := QueuedReading.objects.count()):
        return None
    url = reverse("admin:customers_queuedreading_changelist")
    return Panel(_("doubtful readings").capitalize(), [Entry(_("Holding bills back"), waiting, url, True)])
