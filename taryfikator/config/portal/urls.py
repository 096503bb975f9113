from django.urls import path

from taryfikator.billing.documents import portal as documents
from taryfikator.billing.ledger import portal as ledger
from taryfikator.billing.own_readings import portal as readings
from taryfikator.complaints.portal import pages as cases
from taryfikator.config.portal import pages
from taryfikator.customers.logins import portal as logins
from taryfikator.customers.usage import portal as use

app_name = "portal"
urlpatterns = [
    path(view.portal_rule.path, view, name=name)
    for module in (pages, logins, documents, ledger, use, readings, cases)
    for name, view in vars(module).items()
    if hasattr(view, "portal_rule")
]
