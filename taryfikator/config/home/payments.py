from django.db.models import Count, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.arrears.debtors import debtors
from taryfikator.billing.bank.admin import queue_url
from taryfikator.billing.bank.models import BankTransfer
from taryfikator.billing.ledger.models import Refund
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show_money
from taryfikator.config.demo import is_demo
from taryfikator.config.panels import Button, Entry, Panel, panel

LONG_OVERDUE = 30


@panel(position=30, permission="billing.view_banktransfer")
def payments_panel() -> Panel:
    refunds_url = f"{reverse('admin:billing_refund_changelist')}?state__exact={Refund.State.ASKED}"
    entries = []
    for rows, text, url in (
        (
            BankTransfer.objects.filter(state=BankTransfer.State.WAITING),
            _("Payments to explain"),
            queue_url(),
        ),
        (Refund.objects.filter(state=Refund.State.ASKED), _("Refunds to pay out"), refunds_url),
    ):
        sums = rows.aggregate(number=Count("pk"), total=Sum("amount"))
        if sums["number"]:
            entries.append(Entry(text, f"{sums['number']} · {show_money(sums['total'])}", url))
    buttons = [Button(_("Import a statement"), reverse("admin:billing_statementfile_upload"))]
    if is_demo():
        buttons.append(Button(_("Download a made-up statement"), reverse("admin:download_statement")))
    return Panel(_("Payments"), entries, buttons)


@panel(position=32, permission="billing.view_ledgerentry")
def arrears_panel() -> Panel | None:
    everyone, url = debtors(timezone.localdate()), reverse("admin:billing_arrearsletter_debtors")
    entries = [
        Entry(text, f"{len(some)} · {show_money(sum((one.amount for one in some), ZERO))}", url, urgent)
        for text, some, urgent in (
            (_("Customers in arrears"), everyone, False),
            (_("Of them, for over 30 days"), [one for one in everyone if one.days > LONG_OVERDUE], True),
        )
        if some
    ]
    return Panel(_("Arrears"), entries) if entries else None
