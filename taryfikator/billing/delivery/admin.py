from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.delivery.models import Delivery, PostBatch
from taryfikator.billing.delivery.tasks import email, post, send_waiting
from taryfikator.common.admin.base import ReadOnlyAdmin, link_to
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import LEAVES_THE_OFFICE, download, page
from taryfikator.common.mail_server import has_mail_server
from taryfikator.common.translation import show


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 35)
    list_display = (
        "item",
        "customer",
        badge_column(
            "state",
            _("state"),
            {"waiting": "waiting", "queued": "busy", "emailed": "good", "posted": "good", "failed": "urgent"},
        ),
        "address",
        "attempts",
        "sent_at",
        "outcome",
    )
    fields = ("item", "customer", "address", "attempts", "sent_at", "outcome")
    list_display_links = None
    list_filter = ("state",)
    list_select_related = ("customer", "document", "letter", "batch")
    ordering = ("-pk",)
    search_fields = ("document__number", "customer__search_text")
    actions = ("email_again", "post_instead")
    list_buttons = {"send": _("Send what is waiting")}
    date_filter = "sent_at"
    primary_buttons = ("send",)
    empty_text = _("Issued invoices and letters wait here to be e-mailed or printed.")

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        yield from super().menu_links(request)
        if self.has_send_permission(request):
            yield MenuLink(Section.SETTINGS, 25, str(_("E-mail")), reverse("admin:mail"))

    def has_send_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.change_delivery")

    @admin.display(description=_("document"))
    def item(self, delivery: Delivery) -> str:
        return link_to(delivery.document) if delivery.document else str(delivery.letter)

    @admin.display(description=_("note"))
    def outcome(self, delivery: Delivery) -> str:
        if delivery.state == Delivery.State.POSTED and delivery.batch:
            return link_to(delivery.batch)
        return show(delivery.error) if delivery.error else ""

    @admin.action(description=_("E-mail the selected again"), permissions=["send"])
    def email_again(self, request: HttpRequest, queryset: QuerySet[Delivery]) -> None:
        agreed = list(_handled(queryset).filter(customer__by_email=True).values_list("pk", flat=True))
        email(agreed, user=request.user)
        _report(request, len(agreed), [])

    @admin.action(description=_("Send the selected by post"), permissions=["send"])
    def post_instead(self, request: HttpRequest, queryset: QuerySet[Delivery]) -> HttpResponse:
        _report(request, 0, post(list(_handled(queryset).values_list("pk", flat=True)), user=request.user))
        return redirect("admin:billing_postbatch_changelist")

    @page("send/", permission="billing.change_delivery", methods=["POST"], confirm=LEAVES_THE_OFFICE)
    def send(self, request: HttpRequest) -> HttpResponse:
        sent = send_waiting(user=request.user)
        _report(request, sent.emails, sent.batches)
        if sent.batches:
            return redirect("admin:billing_postbatch_change", sent.batches[0].pk)
        return redirect(self.url("changelist"))


def _handled(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    """One that is still waiting goes by the ordinary way, which knows when it is ready.

    A withdrawn letter never goes again.
    """
    return deliveries.exclude(state=Delivery.State.WAITING).filter(letter__withdrawn_on=None)


def _report(request: HttpRequest, emails: int, batches: list[PostBatch]) -> None:
    if emails and not has_mail_server():
        text = _(
            "No mail server is set. Messages that are not sent: %(count)s. Under Sending, send them by post, "
            "or e-mail them again once there is a server."
        )
        messages.warning(request, text % {"count": emails})
        emails = 0
    counts = {"emails": emails, "letters": sum(batch.size for batch in batches)}
    messages.success(request, _("By e-mail: %(emails)s. By post: %(letters)s.") % counts)


@admin.register(PostBatch)
class PostBatchAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 40)
    list_display = ("__str__", "made_at", "made_by", "size", "pdf_link")
    list_select_related = ("made_by",)
    ordering = ("-pk",)
    detail_template = "billing/delivery/batch.html"
    date_filter = "made_at"
    empty_text = _("Sending gathers what goes by post into batches to print.")

    @admin.display(description="PDF")
    def pdf_link(self, batch: PostBatch) -> Any:
        if batch.file:
            return format_html('<a href="{}">PDF</a>', self.url("pdf", batch.pk))
        return _("running") if batch.job and batch.job.is_running else "–"

    @page("<int:pk>/pdf/", permission="billing.view_postbatch")
    def pdf(self, request: HttpRequest, pk: int) -> HttpResponse:
        with get_object_or_404(PostBatch.objects.exclude(file=""), pk=pk).file.open("rb") as file:
            return download(file.read(), f"wysylka-{pk}.pdf", "application/pdf")
