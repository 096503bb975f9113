from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelect, RelatedFieldWidgetWrapper
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.corrections.parties import (
    correct_buyers_data,
    misnamed_invoices,
    put_contract_right,
    standing_invoices,
)
from taryfikator.billing.documents.forms import printed_reason_field
from taryfikator.billing.documents.models import Document
from taryfikator.common.admin.base import BaseAdmin, admin_url, link_to
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.customers.admin.contracts import ContractAdmin
from taryfikator.customers.models import Contract, Customer

WRONG_PARTY, BUYERS_DATA = _("Wrong buyer, company or point"), _("Correct the buyer's data")
ISSUING: Any = {"permission": "billing.issue_document", "methods": ["GET", "POST"]}
ContractAdmin.further_pages.append((WRONG_PARTY, "admin:billing_flag_wrong_party", ISSUING["permission"]))


def _as_in_a_contract(name: str, *, searched: bool = True) -> Any:
    field: Any = Contract._meta.get_field(name)
    search = RelatedFieldWidgetWrapper(AutocompleteSelect(field, admin.site), field.remote_field, admin.site)
    return field.formfield(label=capfirst(field.verbose_name), **{"widget": search} if searched else {})


class WrongPartyForm(forms.Form):
    customer = _as_in_a_contract("customer")
    issuer = _as_in_a_contract("issuer", searched=False)
    point = _as_in_a_contract("point")
    reason = printed_reason_field()


class BuyersDataForm(forms.Form):
    invoices = forms.TypedMultipleChoiceField(
        coerce=int, error_messages={"required": _("Tick at least one invoice.")}
    )
    reason = printed_reason_field()

    def __init__(self, offered: list[int], data: Any) -> None:
        super().__init__(data)
        field: Any = self.fields["invoices"]
        field.choices = [(pk, pk) for pk in offered]


def _tell_issued(request: HttpRequest, documents: list[Document]) -> None:
    links = format_html_join(", ", "{}", ((link_to(one),) for one in documents))
    text = format_html(str(_("Issued: {documents}.")), documents=links) if documents else _("Saved.")
    messages.success(request, text)


class PartyPages(BaseAdmin):
    """For the corrections' admin."""

    @page("wrong-party/<int:pk>/", **ISSUING)
    def wrong_party(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        initial = {name: contract.serializable_value(name) for name in ("customer", "issuer", "point")}
        form = WrongPartyForm(request.POST or None, initial=initial)
        if done := written(form, put_contract_right, contract=contract, user=request.user):
            _tell_issued(request, done.result)
            return redirect(admin_url(contract))
        context = {"form": form, "media": self.media + form.media, "submit": _("Put right and issue")}
        return self.render(
            request,
            "billing/corrections/wrong_party.html",
            f"{WRONG_PARTY}: {contract}",
            contract=contract,
            documents=standing_invoices(contract),
            **context,
        )

    @page("buyers-data/<int:pk>/", **ISSUING)
    def buyers_data(self, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk, anonymised_on=None)
        rows = list(misnamed_invoices(customer))
        form = BuyersDataForm([row.original.pk for row in rows], request.POST or None)
        if done := written(form, correct_buyers_data, customer=customer, user=request.user):
            _tell_issued(request, done.result)
            return redirect(customer.page_url)
        ticked = (request.POST or request.GET).getlist("invoices")
        return self.render(
            request,
            "billing/corrections/buyers_data.html",
            f"{BUYERS_DATA}: {customer}",
            form=form,
            customer=customer,
            rows=[(row, str(row.original.pk) in ticked) for row in reversed(rows)],
        )
