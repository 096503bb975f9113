from django.http import HttpRequest
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

from taryfikator.customers.logins.clerks import MAY_INVITE, MAY_WITHDRAW
from taryfikator.customers.logins.models import Invitation
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Button, Entry, Panel
from taryfikator.office.sections import section


@section(position=7, permission="customers.view_portalaccess")
def portal_panel(request: HttpRequest, customer: Customer) -> Panel:
    accesses = list(customer.portal_accesses.select_related("user").order_by("pk"))
    waiting = customer.invitations.filter(accepted_by=None).first()
    entries = [
        Entry(one.user.email, _("since %(day)s") % {"day": date_format(localdate(one.granted_at))})
        for one in accesses
    ]
    if waiting:
        entries.append(Entry(waiting.email, _state_of(waiting), urgent=waiting.failed))
    buttons, has_access = [], customer.email.lower() in [one.user.email.lower() for one in accesses]
    if customer.email and not has_access and request.user.has_perm(MAY_INVITE):
        label = _("Invite again") if waiting else _("Invite to the portal")
        buttons.append(Button(label, reverse("admin:customers_customer_invite", args=[customer.pk]), {}))
    if request.user.has_perm(MAY_WITHDRAW):
        url = reverse("admin:customers_customer_withdraw_access", args=[customer.pk])
        buttons += [
            Button(
                _("Withdraw access: %(email)s") % {"email": one.user.email}, url, {"login": str(one.user_id)}
            )
            for one in accesses
        ]
        buttons += [Button(_("Withdraw the invitation"), url, {})] * bool(waiting)
    text = "" if customer.email else _("An invitation needs the customer's e-mail address.")
    return Panel(_("Customer portal"), entries, buttons, text)


def _state_of(invitation: Invitation) -> str:
    if invitation.failed:
        return _("e-mail failed")
    if invitation.has_expired:
        return _("invitation expired")
    return _("invited") if invitation.sent_at else _("being e-mailed")
