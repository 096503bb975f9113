from bisect import bisect_left
from datetime import date
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter

from django.db.models import Count, Max, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.arrears.debtors import debtors
from taryfikator.billing.arrears.models import StaleNote
from taryfikator.billing.bank.admin import queue_url
from taryfikator.billing.ledger.models import Allocation, InstalmentPlan, LedgerEntry, Refund
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.reports.debts import AGES
from taryfikator.common.charts import Bar
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show_money
from taryfikator.customers.models import Customer
from taryfikator.demo import is_demo
from taryfikator.office.panels import Button, Entry, Panel, money_chart, panel, remembered


@panel(position=30, permission="billing.view_banktransfer")
def payments_panel() -> Panel | None:
    if not Customer.objects.exists():
        return None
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
    if stale := StaleNote.objects.count():
        url = reverse("admin:billing_arrearsletter_stale_notes")
        entries.append(Entry(_("Interest notes to correct"), stale, url, urgent=True))
    buttons = [Button(_("Import a statement"), reverse("admin:billing_statementfile_upload"))]
    if is_demo():
        buttons.append(Button(_("Download a made-up statement"), reverse("admin:download_statement")))
    return Panel(_("Payments"), entries, buttons)


@panel(position=61, permission="billing.view_ledgerentry")
def arrears_panel() -> Panel | None:
    today, url = timezone.localdate(), reverse("admin:billing_arrearsletter_debtors")
    state = (
        today,
        *(model.objects.aggregate(Max("pk")) for model in (LedgerEntry, Allocation, InstalmentPlan)),
        InstalmentPlan.objects.exclude(withdrawn_on=None).count(),
    )
    by_age = remembered("arrears", state, lambda: _debtors_by_age(today))
    entries = [
        Entry(
            text,
            f"{sum(map(itemgetter(0), some))} · {show_money(sum(map(itemgetter(1), some)))}",
            url,
            urgent,
        )
        for text, some, urgent in (
            (_("Customers in arrears"), by_age, False),
            (_("Of them, for over 30 days"), by_age[1:], True),
        )
        if any(number for number, _amount in some)
    ]
    labels = [*(f"{before + 1}–{last}" for before, last in pairwise(AGES)), f"> {AGES[-1]}"]
    bars = [Bar(label, row[1], label != labels[0]) for label, row in zip(labels, by_age, strict=True)]
    chart = money_chart(bars, _("By the days that a customer's oldest debt is overdue"))
    return Panel(_("Arrears"), entries, chart=chart) if entries else None


def _debtors_by_age(today: date) -> list[tuple[int, Decimal]]:
    """How many they are and what they owe, in the overdue columns of the aged debt report."""
    amounts: list[list[Decimal]] = [[] for _age in AGES]
    for one in debtors(today):
        amounts[bisect_left(AGES, one.days) - 1].append(one.amount)
    return [(len(some), sum(some, ZERO)) for some in amounts]
