from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.reports.main_meters import balances
from taryfikator.common.periods import Period, add_months
from taryfikator.office.panels import Entry, Panel, panel


@panel(position=46, permission="billing.view_report")
def losses_panel() -> Panel | None:
    """Of the last two months, since the latest may not be billed yet."""
    last = end_of_last_month(timezone.localdate())
    days = Period(add_months(last.replace(day=1), -1), last)
    if not (count := len({one.point for one in balances(days) if one.is_out_of_line})):
        return None
    url = reverse(
        "admin:billing_report_show", args=["main-meters"], query={"since": days.start, "until": last}
    )
    return Panel(_("Balance of main meters"), [Entry(_("Losses out of line"), count, url, urgent=True)])
