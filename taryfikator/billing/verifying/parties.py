"""Contracts whose buyer or company was overwritten after billing, as release 1.0.0 allowed."""

from collections.abc import Iterator

from django.db.models import F, Q
from django.urls import reverse

from taryfikator.billing.corrections.parties import sets_off_anothers_forecast, standing_invoices
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract


def check_parties(first_customer: int, last_customer: int) -> Iterator[Finding]:
    """Older invoices to a predecessor are sound, once the present customer is billed and no forecast crossed over."""
    to_others = Settlement.objects.filter(
        ~Q(document__customer=F("contract__customer")) | ~Q(document__issuer=F("contract__issuer")),
        contract__customer__pk__range=(first_customer, last_customer),
        document__status=Document.Status.ISSUED,
    )
    for contract in Contract.objects.filter(pk__in=to_others.values("contract")).order_by("pk"):
        standing, parties = standing_invoices(contract), (contract.customer_id, contract.issuer_id)
        open_ones = [one for one in standing if one.kind == Kind.FORECAST and not one.set_off_by.exists()]
        if wrong := [
            one for one in (*open_ones, *standing[-1:]) if (one.customer_id, one.issuer_id) != parties
        ]:
            text = msg(
                "%(number)s names another buyer or company than contract %(contract)s does. Put the invoices right, "
                "or put the earlier party back in the contract and enter the successor from a date.",
                number=wrong[0].number,
                contract=contract.number,
            )
            yield found(
                Finding.Check.INPUTS, text, reverse("admin:billing_flag_wrong_party", args=[contract.pk])
            )
        for one in filter(sets_off_anothers_forecast, standing):
            text = msg("%(number)s sets off a forecast that was issued to someone else.", number=one.number)
            page = reverse(
                "admin:billing_flag_buyers_data", args=[one.customer_id], query={"invoices": one.pk}
            )
            yield found(Finding.Check.INPUTS, text, page)
