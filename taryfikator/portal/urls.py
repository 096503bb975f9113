from django.urls import path

from taryfikator.portal import cases, documents, logins, prosumer, readings, use
from taryfikator.portal import home as pages
from taryfikator.portal import payments as ledger

app_name = "portal"
urlpatterns = [
    path(view.portal_rule.path, view, name=name)
    for module in (pages, logins, documents, ledger, use, prosumer, readings, cases)
    for name, view in vars(module).items()
    if hasattr(view, "portal_rule")
]
