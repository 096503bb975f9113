"""The ready roles. `migrate` keeps these groups in step with the release; groups of your own are left alone."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import DEFAULT_DB_ALIAS
from django.utils.translation import gettext_lazy as _

from taryfikator.common.schema_state import is_migrated

CLERK, TARIFF_OFFICER, SUPERVISOR, AUDITOR, REGULATOR = (
    "clerk",
    "tariff_officer",
    "supervisor",
    "auditor",
    "regulator",
)
TITLES = {
    CLERK: _("Clerk: customers, meters, billing, payments and cases"),
    TARIFF_OFFICER: _("Tariff officer: tariffs and statutory figures, with no personal data"),
    SUPERVISOR: _("Supervisor: all of both, approvals and settings"),
    AUDITOR: _("Auditor: sees everything, changes nothing"),
    REGULATOR: _("Regulator: submitted tariffs, totals and remarks"),
}
OWN_APPS = ("common", "tariffs", "customers", "billing", "complaints")
EDIT = "add change delete"
CLERKS_CUSTOMERS = (
    "customer deliverypoint contract contractterms declaration meter register reading queuedreading meterfault "
    "profilemonth"
)


def _may(verbs: str, app: str, models: str) -> set[str]:
    return {f"{app}.{verb}_{model}" for verb in verbs.split() for model in models.split()}


def _declared(*app_labels: str) -> Iterator[str]:
    for label in app_labels:
        for model in apps.get_app_config(label).get_models():
            if not hasattr(model, "history_type"):
                meta = model._meta
                yield from (f"{label}.{verb}_{meta.model_name}" for verb in meta.default_permissions)
                yield from (f"{label}.{codename}" for codename, _name in meta.permissions)


def declared_permissions() -> set[str]:
    return set(_declared(*OWN_APPS))


def permissions_by_role() -> dict[str, set[str]]:
    """Users, their roles and their API tokens are left to a superuser."""
    everything = declared_permissions() - _may("add change view", "common", "apitoken")
    seeing = {name for name in everything if ".view_" in name}
    daily = (
        _may(EDIT, "customers", CLERKS_CUSTOMERS)
        | _may(EDIT, "customers", "recipient submeter")
        | _may(EDIT, "billing", "contractitem")
        | _may("add change", "billing", "writteninvoice")
        | _may(EDIT, "customers", "prosumeropening")
        | _may("add delete", "customers", "portalaccess")
        | _may(EDIT, "billing", "connectioncontract serviceorder orderedservice expecteduse")
        | _may(
            "add",
            "billing",
            "billrun move ledgerentry instalmentplan refund statementfile arrearsletter verification",
        )
        | _may("change", "billing", "refund banktransfer delivery ksefsubmission")
        | _may(EDIT, "billing", "ksefoutage")
        | _may("add delete", "billing", "importedksefnumber parallelrun")
        | _may(EDIT, "customers", "agreedprices offer offerprices")
        | _may(EDIT, "tariffs", "marketseries")
        | {"tariffs.add_priceversion"}
        | _may("add change", "complaints", "case")
        | _may("add delete", "complaints", "outage")
        | {
            "billing.issue_document",
            "common.change_job",
            "common.change_act",
            "customers.export_personal_data",
        }
    )
    tariffs = set(_declared("tariffs")) - _may(EDIT, "tariffs", "company")
    return {
        CLERK: seeing | daily,
        TARIFF_OFFICER: tariffs | _may("view", "billing", "impact tarifftotal") | {"common.view_job"},
        SUPERVISOR: everything,
        AUDITOR: seeing,
        REGULATOR: {"tariffs.view_tariffversion", "tariffs.add_remark", "billing.view_tarifftotal"},
    }


def install_roles(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    if not is_migrated(using):
        return
    for label in OWN_APPS:
        create_permissions(apps.get_app_config(label), verbosity=0, using=using)
    rows = Permission.objects.using(using).values_list("content_type__app_label", "codename", "pk")
    ids = {f"{app}.{codename}": pk for app, codename, pk in rows}
    for role, names in permissions_by_role().items():
        Group.objects.using(using).get_or_create(name=role)[0].permissions.set(ids[name] for name in names)
