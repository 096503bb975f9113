"""Which page of the manual explains which screen."""

import re

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import get_language

from taryfikator.manual.pages import CONTENTS, in_language

# A page, and how its screens' paths begin. The first that fits is taken.
SCREENS = {
    "clerk/portal.md": ["/portal/"],
    "clerk/regulator.md": ["/tariffs/", "/admin/billing/tarifftotal/"],
    "clerk/prosumer.md": [
        r"/admin/customers/contract/\d+/scheme/",
        "/admin/customers/prosumeropening/",
        "/admin/billing/(depositrefund|report/deposits|report/stores)/",
    ],
    "clerk/moving-in.md": ["/admin/billing/(parallelrun|numberseries)/", "/admin/(mail|tariffs/company)/"],
    "clerk/prices.md": ["/admin/customers/(agreedprices|offer)/", "/admin/tariffs/marketseries/"],
    "clerk/tariff.md": ["/admin/(tariffs|figures|billing/impact)/"],
    "clerk/readings.md": ["/admin/customers/(reading|queuedreading|profilemonth|meter|meterfault|register)/"],
    "clerk/customers.md": [
        "/admin/customers/(customer|contract|deliverypoint)/",
        "/admin/(customer|search)/",
    ],
    "clerk/billing.md": ["/admin/billing/(billrun|document|delivery|postbatch)/"],
    "clerk/payments.md": ["/admin/billing/(statementfile|banktransfer|ledgerentry|refund|refundorder)/"],
    "clerk/arrears.md": ["/admin/billing/(arrearsletter|reminderpolicy)/"],
    "clerk/mistakes.md": ["/admin/billing/(flag|assesseduse)/", "/admin/common/act/"],
    "clerk/moving-out.md": ["/admin/billing/move/"],
    "clerk/other-charges.md": ["/admin/billing/(writteninvoice|contractitem|pendingcharge)/"],
    "clerk/complaints.md": ["/admin/complaints/"],
    "clerk/ksef.md": ["/admin/billing/(ksefaccount|ksefsubmission|ksefoutage|importedksefnumber)/"],
    "clerk/closing.md": ["/admin/billing/(report|closedmonth|verification|accountingsettings)/"],
    "access.md": ["/admin/(auth|code)/"],
    "api.md": ["/api/", "/admin/common/apitoken/"],
    "banks.md": ["/admin/billing/(accountprefix|keptaccount)/"],
    "billing.md": ["/admin/billing/(prepaidcontract|expecteduse)/"],
    "contracts.md": ["/admin/billing/(connectioncontract|serviceorder)/", "/admin/customers/declaration/"],
    "csire.md": ["/admin/customers/csiremessage/"],
    "parties.md": ["/admin/customers/recipient/"],
    "sub-meters.md": ["/admin/customers/submeter/"],
}


def page_for(path: str) -> str:
    fitting = (name for name, starts in SCREENS.items() if any(re.match(start, path) for start in starts))
    return next(fitting, CONTENTS)


def address_of(name: str) -> str:
    """Of the page in the reader's language."""
    return reverse("manual:file", args=[in_language(name, get_language())])


def help_link(request: HttpRequest) -> dict[str, str]:
    """A context processor."""
    name = page_for(request.path_info)
    if name in (CONTENTS, "clerk/tariff.md") and _is_regulator(request):
        name = "clerk/regulator.md"
    return {"help_url": address_of(name)}


def _is_regulator(request: HttpRequest) -> bool:
    """One who remarks on tariffs, but neither edits them nor sees invoices."""
    user = getattr(request, "user", None)
    if user is None or not request.path_info.startswith("/admin/"):
        return False
    others = ("tariffs.change_tariffversion", "billing.view_document")
    return bool(user.has_perm("tariffs.add_remark")) and not any(map(user.has_perm, others))
