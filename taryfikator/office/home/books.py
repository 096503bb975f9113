from django.urls import reverse
from django.utils.translation import gettext as _

from taryfikator.billing.corrections.flagging import open_flags
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import ready_to_send
from taryfikator.billing.verifying.models import Verification
from taryfikator.common.admin.base import admin_url
from taryfikator.common.jobs.models import Job
from taryfikator.office.panels import Button, Entry, Panel, panel


@panel(position=22, permission="billing.view_flag")
def corrections_panel() -> Panel | None:
    if not (count := open_flags().count()):
        return None
    return Panel(
        _("Corrections"),
        [
            Entry(
                _("Invoices whose data changed"), count, reverse("admin:billing_flag_changelist"), urgent=True
            )
        ],
        [Button(_("Check the changed invoices"), reverse("admin:billing_flag_check_flagged"))],
    )


@panel(position=24, permission="billing.view_delivery")
def sending_panel() -> Panel | None:
    url, waiting = reverse("admin:billing_delivery_changelist"), ready_to_send().count()
    entries = [
        Entry(text, count, f"{url}?state__exact={state}", urgent=state == Delivery.State.FAILED)
        for state, text in (
            (Delivery.State.WAITING, _("Not sent yet")),
            (Delivery.State.QUEUED, _("Being e-mailed")),
            (Delivery.State.FAILED, _("E-mails that failed")),
        )
        if (count := Delivery.objects.filter(state=state).count())
    ]
    send = Button(_("Send what is waiting"), reverse("admin:billing_delivery_send"), post={})
    return Panel(_("Sending"), entries, [send] if waiting else []) if entries else None


@panel(position=80, permission="billing.view_verification")
def books_panel() -> Panel | None:
    last = (
        Verification.objects.exclude(job__state=Job.State.RUNNING).select_related("job").order_by("pk").last()
    )
    if last is None or last.job is None:
        return None
    faults, failed = last.findings.count(), last.job.state == Job.State.FAILED
    figure = f"{_('faults found')}: {faults}" if faults else _("failed") if failed else _("in order")
    return Panel(_("The books"), [Entry(str(last), figure, admin_url(last), urgent=bool(faults or failed))])
