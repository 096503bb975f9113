from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.ksef.account import TOKENS_END
from taryfikator.billing.ksef.models import KsefAccount, KsefOutage, KsefSubmission
from taryfikator.common.admin.base import admin_url
from taryfikator.common.translation import show
from taryfikator.office.panels import Button, Entry, Panel, panel
from taryfikator.tariffs.models import Company

EXPIRY_NOTICE = timedelta(days=30)
State = KsefSubmission.State


@panel(position=23, permission="billing.view_ksefsubmission")
def ksef_panel() -> Panel | None:
    entries = [*_invoices(), *_accounts()]
    export = Button(_("Export XML"), reverse("admin:billing_ksefsubmission_export"))
    return Panel("KSeF", entries, [export]) if entries else None


def _invoices() -> Iterator[Entry]:
    url, rows = reverse("admin:billing_ksefsubmission_changelist"), KsefSubmission.objects
    for outage in KsefOutage.objects.filter(ended_at=None):
        text = _("%(outage)s: its end is not recorded") % {"outage": capfirst(str(outage))}
        yield Entry(text, url=admin_url(outage), permission="billing.view_ksefoutage")
    if count := rows.overdue(timezone.localdate()).count():
        yield Entry(_("Past the deadline"), count, f"{url}?overdue=1", urgent=True)
    for state in (State.REJECTED, State.WAITING, State.SENT):
        if count := rows.filter(state=state).count():
            query = f"{url}?state__exact={state}"
            yield Entry(str(capfirst(state.label)), count, query, urgent=state == State.REJECTED)


def _accounts() -> Iterator[Entry]:
    accounts = {account.company_id: account for account in KsefAccount.objects.all()}
    for company in Company.objects.filter(issues_invoices=True):
        account = accounts.get(company.pk)
        url = (
            admin_url(account)
            if account
            else f"{reverse('admin:billing_ksefaccount_add')}?company={company.pk}"
        )
        if account is None or not account.enabled:
            yield Entry(company.name, _("sending is off"), url, permission="billing.add_ksefaccount")
            continue
        if account.is_trial:
            yield Entry(company.name, account.get_environment_display(), url)
        if account.logs_in_by_token:
            yield Entry(f"{company.name}: {show(TOKENS_END)}", url=url, urgent=True)
        if account.error:
            yield Entry(f"{company.name}: {show(account.error)}", url=url, urgent=True)
        for expires_at in (account.login_expires_at, account.offline_expires_at):
            if expires_at and expires_at < timezone.now() + EXPIRY_NOTICE:
                text = _("%(name)s: a certificate's last day") % {"name": company.name}
                yield Entry(text, date_format(timezone.localdate(expires_at)), url, urgent=True)
