"""Leads a new installation through its set-up and first month."""

from django.urls import reverse
from django.utils.translation import gettext as _

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.ledger.models import ClosedMonth
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.admin.base import admin_url
from taryfikator.customers.models import Contract, Customer, ProfileMonth, Reading
from taryfikator.demo import is_demo
from taryfikator.office.panels import Button, Panel, Step, panel
from taryfikator.tariffs.models import Company, TariffVersion


@panel(position=-5, permission="customers.add_customer")
def checklist_panel() -> Panel | None:
    if ClosedMonth.objects.exists() or is_demo():
        return None
    return Panel(_("First steps"), steps=[*_setting_up(), *_first_month()])


def _import(label: str, model: str) -> Button:
    return Button(label, reverse(f"admin:customers_{model}_import"), permission=f"customers.add_{model}")


def _setting_up() -> list[Step]:
    add_company = reverse("admin:tariffs_company_add", query={"issues_invoices": 1})
    return [
        Step(
            _("Your company"),
            _("Its name, address, NIP and bank account go on every invoice."),
            Company.objects.filter(issues_invoices=True).exists(),
            Button(_("Enter the company"), add_company, permission="tariffs.add_company"),
        ),
        Step(
            _("A tariff"),
            _(
                "Load the bundled ones, with VAT and other statutory figures. Then copy one, or enter your own."
            ),
            TariffVersion.objects.filter(status=TariffVersion.Status.PUBLISHED).exists(),
            Button(_("Load the tariffs"), reverse("admin:tariffs_tariffversion_load"), post={}),
        ),
        Step(
            _("Customers"),
            _("Download the template, fill it in in Excel, and upload it."),
            Customer.objects.exists(),
            _import(_("Upload the customers"), "customer"),
        ),
        Step(
            _("Contracts and meters"),
            _("One row makes the contract, its delivery point and its meter."),
            Contract.objects.exists(),
            _import(_("Upload the contracts"), "contract"),
        ),
    ]


def _first_month() -> list[Step]:
    run = BillRun.objects.order_by("pk").last()
    return [
        Step(
            _("Readings"),
            _(
                "Two for each meter, in one file: of the day before billing starts, and of the month's last day."
            ),
            Reading.objects.exists() or ProfileMonth.objects.exists(),
            _import(_("Upload the readings"), "reading"),
        ),
        Step(
            _("Invoices"),
            _("Billing makes drafts. Nothing is numbered until you issue them."),
            Document.objects.filter(status=Document.Status.ISSUED).exists(),
            Button(_("Review the drafts"), admin_url(run))
            if run and run.documents.exists()
            else Button(_("Draft the invoices"), reverse("admin:billing_billrun_start")),
        ),
        Step(
            _("Sending"),
            _("By e-mail to those who agreed to it, and in one file to print for the rest."),
            Delivery.objects.exclude(state=Delivery.State.WAITING).exists(),
            Button(_("Send the invoices"), reverse("admin:billing_delivery_send"), post={}),
        ),
        Step(
            _("Payments"),
            _("Download the statement from your bank as MT940 or camt.053."),
            BankTransfer.objects.exists(),
            Button(_("Upload a statement"), reverse("admin:billing_statementfile_upload")),
        ),
        Step(
            _("Closing the month"),
            _("A closed month's figures no longer change. This list then goes away."),
            False,
            Button(_("Close the first month"), reverse("admin:billing_closedmonth_close")),
        ),
    ]
