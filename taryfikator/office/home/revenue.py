from decimal import Decimal
from functools import partial

from django.db.models import Sum
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.billing.documents.kinds import INVOICES
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.common.charts import Bar
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period, add_months, month_of
from taryfikator.common.translation import show_money
from taryfikator.office.panels import Entry, Panel, money_chart, panel, remembered

MONTHS = 12


@panel(position=60, permission="billing.view_document")
def revenue_panel() -> Panel | None:
    series = list(NumberSeries.objects.order_by("pk").values_list("pk", "last_issued_on", "last_number"))
    months = [month_of(add_months(timezone.localdate(), -back)) for back in reversed(range(MONTHS))]
    sums = []
    for month in months:
        # Numbers run in the order of their dates, so a series that has left a month adds nothing to it.
        state = [row if row[1] is None or row[1] <= month.end else row[0] for row in series]
        sums.append(remembered("revenue", (month, state), partial(_net_invoiced, month)))
    if not any(sums):
        return None
    bars = [
        Bar(date_format(month.start, "b"), net, month == months[-1])
        for month, net in zip(months, sums, strict=True)
    ]
    return Panel(
        _("Revenue"),
        [
            Entry(_("Invoiced this month, net"), show_money(sums[-1])),
            Entry(_("In the last 12 months"), show_money(sum(sums, ZERO))),
        ],
        chart=money_chart(bars, _("Net value by month of issue")),
    )


def _net_invoiced(month: Period) -> Decimal:
    invoices = Document.objects.filter(issued_on__range=month, kind__in=INVOICES)
    return invoices.aggregate(total=Sum("net"))["total"] or ZERO
