"""Leads a new installation through the move from another system, and through its first month."""

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.billing.ledger.models import ClosedMonth, LedgerEntry
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.parallel.handing_over import open_to_billing_twice
from taryfikator.billing.parallel.models import ParallelRun
from taryfikator.common.admin.base import admin_url
from taryfikator.common.mail_server import has_mail_server
from taryfikator.customers.models import Contract, Customer, ProfileMonth, Reading
from taryfikator.customers.yearly_needs import standings_of
from taryfikator.demo import is_demo
from taryfikator.office.first_steps import is_mail_tested, skipped_steps
from taryfikator.office.panels import Button, Panel, Step, panel
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, StatutoryFigure, TariffVersion


def _is_moving_in() -> bool:
    return not (ClosedMonth.objects.exists() or is_demo())


@panel(position=-5, permission="customers.add_customer")
def checklist_panel() -> Panel | None:
    if not _is_moving_in():
        return None
    skipped = skipped_steps()

    def optional(key: str, step: Step) -> Step:
        url = reverse("admin:skip_step")
        if key in skipped:
            return step._replace(
                skip=Button(_("It is needed"), url, {"step": key, "back": "1"}), skipped=True
            )
        return step._replace(skip=Button(_("Not needed"), url, {"step": key}))

    steps = [
        _company(),
        optional("figures", _figures()) if StatutoryFigure.objects.exists() else _bundled_figures(),
        optional("tariff", _tariff()),
        *_records(),
        optional("balances", _balances()),
        optional("numbering", _numbering()),
        optional("parallel", _parallel_run()),
        optional("mail", _mail()),
        optional("ksef", _ksef()),
    ]
    return Panel(_("First steps"), steps=steps)


@panel(position=-4, permission="customers.add_customer")
def first_month_panel() -> Panel | None:
    if _is_moving_in() and Contract.objects.exists():
        return Panel(_("The first month"), steps=_first_month())
    return None


@panel(position=-6, permission="billing.view_parallelrun")
def billing_twice_panel() -> Panel | None:
    """Also once the first steps are gone, as when another operator's customers are taken over."""
    if (first := open_to_billing_twice().select_related("run").first()) is None:
        return None
    return Panel(
        str(first.run),
        text=_(
            "The old system has billed this month. No bill run starts until you say where billing here does."
        ),
        buttons=[Button(_("Say where billing starts"), admin_url(first.run), primary=True)],
    )


def _import(label: str, model: str) -> Button:
    return Button(label, reverse(f"admin:customers_{model}_import"), permission=f"customers.add_{model}")


def _company() -> Step:
    company = Company.objects.filter(issues_invoices=True).first()
    add = reverse("admin:tariffs_company_add", query={"issues_invoices": 1})
    return Step(
        _("Your company"),
        _("Its name, address, NIP and bank account go on every invoice."),
        company is not None,
        Button(
            _("Enter the company"), admin_url(company) if company else add, permission="tariffs.add_company"
        ),
    )


def _bundled_figures() -> Step:
    return Step(
        _("The year's figures"),
        _("VAT, excise and the statutory fees come with the program, and so do a few published tariffs."),
        False,
        Button(_("Load the figures"), reverse("admin:tariffs_tariffversion_load"), post={}),
    )


def _figures() -> Step:
    """Of the year whose month is billed next."""
    today = timezone.localdate()
    year = end_of_last_month(today).year
    lacking = sum(one.is_due(today) for one in standings_of(year, StoredCatalogue()))
    return Step(
        _("The year's figures"),
        _("Still missing for %(year)s: %(count)s. A bill that needs one stops.")
        % {"year": year, "count": lacking},
        not lacking,
        Button(_("Figures for %(year)s") % {"year": year}, reverse("admin:figures_of_year", args=[year])),
    )


def _tariff() -> Step:
    own = TariffVersion.objects.filter(tariff__company__issues_invoices=True)
    is_published = own.filter(status=TariffVersion.Status.PUBLISHED).exists()
    started = own.order_by("pk").last()
    return Step(
        _("Your tariff"),
        _(
            "Start from a pattern, type its prices and publish it. Not needed if you bill by a bundled tariff."
        ),
        is_published or (started is None and Contract.objects.exists()),
        Button(_("Finish the tariff"), admin_url(started), permission="tariffs.change_tariffversion")
        if started
        else Button(_("Enter the tariff"), reverse("admin:tariffs_tariffversion_new")),
    )


def _records() -> list[Step]:
    return [
        Step(
            _("Customers"),
            _("Upload your own spreadsheet, or fill in the template."),
            Customer.objects.exists(),
            _import(_("Upload the customers"), "customer"),
        ),
        Step(
            _("Contracts and meters"),
            _(
                "One row makes the contract, its delivery point and its meter. Under “billed here from”, give the "
                "first day that the old system does not bill."
            ),
            Contract.objects.exists(),
            _import(_("Upload the contracts"), "contract"),
        ),
        Step(
            _("Readings"),
            _("For each meter: the readings that open and close the old system's last month, and any since."),
            Reading.objects.exists() or ProfileMonth.objects.exists(),
            _import(_("Upload the readings"), "reading"),
        ),
    ]


def _balances() -> Step:
    reversed_since = Exists(LedgerEntry.objects.filter(reverses=OuterRef("pk")))
    return Step(
        _("Opening balances"),
        _("What each customer owes or has overpaid in the old system."),
        LedgerEntry.objects.filter(~reversed_since, kind=LedgerEntry.Kind.OPENING).exists(),
        Button(
            _("Upload the balances"),
            reverse("admin:billing_ledgerentry_import"),
            permission="billing.add_ledgerentry",
        ),
    )


def _numbering() -> Step:
    series = NumberSeries.objects.filter(kind=Kind.INVOICE).first()
    company = Company.objects.filter(issues_invoices=True).first()
    add = reverse("admin:billing_numberseries_add", query={"company": company.pk} if company else None)
    return Step(
        _("Numbering"),
        _("Give your invoices' pattern and last number. Otherwise a new series starts at 1."),
        series is not None,
        Button(
            _("Continue the numbering"),
            admin_url(series) if series else add,
            permission="billing.add_numberseries",
        ),
    )


def _parallel_run() -> Step:
    run = ParallelRun.objects.order_by("pk").last()
    start = Button(_("Start a parallel run"), reverse("admin:billing_parallelrun_start"))
    return Step(
        _("A parallel run"),
        _(
            "Compare the old system's last month with the same month priced here. Then say where billing starts."
        ),
        bool(run and run.priced_at) and not open_to_billing_twice().exists(),
        Button(_("Open the parallel run"), admin_url(run)) if run else start,
        links=[start] if run else [],
    )


def _mail() -> Step:
    has_server = has_mail_server()
    return Step(
        _("E-mail"),
        _("A mail server is set. Send yourself a test message.")
        if has_server
        else _("No mail server is set, so no e-mail leaves this installation."),
        has_server and (is_mail_tested() or Delivery.objects.filter(state=Delivery.State.EMAILED).exists()),
        Button(_("Send a test message") if has_server else _("Set up e-mail"), reverse("admin:mail")),
    )


def _ksef() -> Step:
    account, company = KsefAccount.objects.first(), Company.objects.filter(issues_invoices=True).first()
    add = reverse("admin:billing_ksefaccount_add", query={"company": company.pk} if company else None)
    live = KsefAccount.objects.filter(enabled=True, environment=KsefAccount.Environment.PRODUCTION)
    return Step(
        "KSeF",
        _("Switch sending on, in the production environment, before you issue an invoice to a business."),
        live.exists(),
        Button(
            _("Set up KSeF"), admin_url(account) if account else add, permission="billing.add_ksefaccount"
        ),
    )


def _first_month() -> list[Step]:
    run = BillRun.objects.order_by("pk").last()
    return [
        Step(
            _("Invoices"),
            _("Billing makes drafts. Nothing is numbered until you issue them."),
            Document.objects.filter(status=Document.Status.ISSUED).exists(),
            Button(_("Review the drafts"), admin_url(run))
            if run and run.documents.exists()
            else Button(_("Draft the invoices"), reverse("admin:billing_billrun_start")),
            links=[Button(_("Ready to bill?"), reverse("admin:billing_billrun_ready"))],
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
