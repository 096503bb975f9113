"""What the customers' admin offers for the portal."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.pages import page
from taryfikator.common.mail_server import NO_MAIL_SERVER, has_mail_server
from taryfikator.common.translation import show
from taryfikator.customers.logins.inviting import withdraw_access
from taryfikator.customers.logins.mail import site_of
from taryfikator.customers.logins.tasks import invite
from taryfikator.customers.models import Customer

MAY_INVITE, MAY_WITHDRAW = "customers.add_portalaccess", "customers.delete_portalaccess"


class PortalInvitations:
    def has_invite_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(MAY_INVITE)

    @admin.action(description=_("Invite to the portal"), permissions=["invite"])
    def invite_selected(self, request: HttpRequest, queryset: QuerySet[Customer]) -> None:
        invited = invite(customers=queryset, site=site_of(request), user=request.user)
        if invited and not has_mail_server():
            messages.warning(request, show(NO_MAIL_SERVER))
        elif invited:
            messages.success(request, _("Invitations being sent: %(count)s.") % {"count": invited})
        if left := queryset.count() - invited:
            text = _("Left out, as they have no e-mail address or already have access: %(count)s.")
            messages.warning(request, text % {"count": left})

    @page("<int:pk>/invite/", permission=MAY_INVITE, methods=["POST"])
    def invite(self, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk)
        self.invite_selected(request, Customer.objects.filter(pk=pk))
        return redirect(customer.page_url)

    @page("<int:pk>/withdraw-access/", permission=MAY_WITHDRAW, methods=["POST"])
    def withdraw_access(self: Any, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk)
        logins = {str(access.user_id): access.user_id for access in customer.portal_accesses.all()}
        withdraw_access(customer=customer, login_id=logins.get(request.POST.get("login", "")))
        self.log_change(request, customer, str(_("Access to the portal was withdrawn.")))
        messages.success(request, _("Access to the portal was withdrawn."))
        return redirect(customer.page_url)
