from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import page
from taryfikator.customers.admin.states import CUSTOMER_STATE, open_contracts
from taryfikator.customers.models import Contract, Customer
from taryfikator.customers.usage.overview import compare_contract
from taryfikator.office.panels import Panel
from taryfikator.office.search import LONGEST_QUERY, MOST_HITS, find
from taryfikator.office.sections import Section, sections_for


@page("customer/<int:pk>/", permission="customers.view_customer")
def customer_page(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    parts = sections_for(request, customer)
    context = {
        "title": customer.name,
        "customer": customer,
        "state": CUSTOMER_STATE(customer),
        "has_contract": bool(open_contracts(customer, timezone.localdate())),
        "panels": [part for part in parts if isinstance(part, Panel)],
        "sections": [
            render_to_string(part.template, {"customer": customer, **part.context}, request)
            for part in parts
            if isinstance(part, Section)
        ],
    }
    return TemplateResponse(request, "office/customer/page.html", admin.site.each_context(request) | context)


@page("contract/<int:pk>/groups/", permission="customers.view_reading")
def cheapest_group(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of the customer's page. It prices a year in every group, so the rest does not wait for it."""
    contract = get_object_or_404(Contract.objects.prefetch_related("terms"), pk=pk)
    comparison = compare_contract(contract, timezone.localdate())
    return TemplateResponse(request, "office/customer/groups.html", {"comparison": comparison})


@page("search/", permission="customers.view_customer")
def search(request: HttpRequest) -> HttpResponse:
    typed = request.GET.get("q", "").replace("\x00", "").strip()[:LONGEST_QUERY]
    found = find(typed, request.user)
    # The customer, a point and a contract may all match, and lead to the same page.
    if len({hit.url.split("?")[0] for _title, hits in found for hit in hits}) == 1 and all(
        len(hits) == 1 for _title, hits in found
    ):
        return redirect(found[-1][1][0].url)
    context = {"title": _("Search"), "typed": typed, "found": found, "most": MOST_HITS}
    return TemplateResponse(request, "office/search.html", admin.site.each_context(request) | context)
