"""Where released names have gone. An old import path leads to the very same module or object.

A package's line covers the modules in it. A line with a colon is for one name that left its module.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

PACKAGE = "taryfikator."
MOVES = {
    "billing.arrears.letters:letter_filename": "billing.letters.pdfs",
    "billing.arrears.letters:letter_pdf": "billing.letters.pdfs",
    "billing.arrears.models:ArrearsLetter": "billing.letters.models",
    "billing.arrears.models:ArrearsLetterItem": "billing.letters.models",
    "billing.bank.models": "billing.ledger.transfers",
    "billing.verifying.customers:check_days": "billing.verifying.contracts",
    "billing.bank.screening": "billing.bank.new_transfers",
    "billing.connections.admin:ServiceInline": "billing.connections.orders_admin",
    "billing.connections.admin:ServiceOrderAdmin": "billing.connections.orders_admin",
    "billing.corrections.assessing": "billing.inputs.assessed_use",
    "billing.corrections.models:AssessedUse": "billing.inputs.models",
    "billing.delivery.rendering": "billing.runs.pdfs_ahead",
    "billing.delivery.tasks:render_waiting": "billing.runs.tasks",
    "billing.documents.admin": "billing.document_pages.admin",
    "billing.documents.comparing": "portal.invoice_changes",
    "billing.documents.issuing": "billing.issuing.documents",
    "billing.documents.models:PendingCharge": "billing.documents.pending_charges",
    "billing.documents.models:StoredPdf": "billing.documents.stored_pdfs",
    "billing.documents.pdfs": "billing.printing.pdfs",
    "billing.documents.portal": "portal.documents",
    "billing.documents.presenting": "billing.printing.layout",
    "billing.ksef.admin:AccountAdmin": "billing.ksef.account_admin",
    "billing.ksef.answers": "billing.ksef.connection.answers",
    "billing.ksef.checking": "billing.ksef.xml.faults",
    "billing.ksef.collecting": "billing.ksef.queue.results",
    "billing.ksef.configuring": "billing.ksef.account",
    "billing.ksef.credentials": "billing.ksef.connection.credentials",
    "billing.ksef.descriptions": "billing.ksef.xml.descriptions",
    "billing.ksef.enrolling": "billing.ksef.queue.enrolment",
    "billing.ksef.exporting": "billing.ksef.xml.export",
    "billing.ksef.fa3": "billing.ksef.xml.fa3",
    "billing.ksef.files": "billing.ksef.xml.files",
    "billing.ksef.gateway": "billing.ksef.connection.gateway",
    "billing.ksef.gateway:certificate_link": "billing.ksef.connection.links",
    "billing.ksef.gateway:invoice_link": "billing.ksef.connection.links",
    "billing.ksef.marking": "billing.ksef.printed_codes",
    "billing.ksef.markup": "billing.ksef.xml.markup",
    "billing.ksef.mending": "billing.ksef.queue.rejections",
    "billing.ksef.receipts": "billing.ksef.queue.receipts",
    "billing.ksef.schema": "billing.ksef.xml.schema",
    "billing.ksef.screening": "billing.ksef.xml.unfit_drafts",
    "billing.ksef.sending": "billing.ksef.queue.exchange",
    "billing.ksef.sources": "billing.ksef.xml.sources",
    "billing.ksef.standing": "billing.ksef.queue.status",
    "billing.ledger.portal": "portal.payments",
    "billing.numbering": "billing.issuing",
    "billing.numbering.admin": "billing.issuing.admin",
    "billing.numbering.models": "billing.documents.series",
    "billing.numbering.numbers": "billing.issuing.numbers",
    "billing.own_readings.portal": "portal.readings",
    "billing.own_readings.sending": "billing.own_readings.readings",
    "billing.prepaid.usage": "billing.inputs.prepaid_use",
    "billing.runs.drafting": "billing.drafting.invoices",
    "billing.runs.due": "billing.inputs.due",
    "billing.runs.fingerprints": "billing.inputs.fingerprints",
    "billing.runs.models": "billing.drafting.models",
    "billing.runs.preparing": "billing.inputs.preparer",
    "billing.runs.preparing:lock_contracts": "billing.documents.locks",
    "billing.runs.schedule": "billing.inputs.schedule",
    "billing.runs.tasks:CORRECT": "billing.corrections.tasks",
    "billing.runs.tasks:start_corrections": "billing.corrections.tasks",
    "common.tables.packing": "common.tables.workbook_limits",
    "common.tables.packing:check_area": "common.tables.workbook_process",
    "common.tables.sheets:column_for": "common.tables.model_columns",
    "common.tables.sheets:labelled": "common.tables.model_columns",
    "common.tables.sheets:show_value": "common.translation",
    "common.tables.sheets:update_row": "common.tables.model_rows",
    "complaints.bonifications.sizing": "complaints.bonifications.energy",
    "complaints.cases.told": "complaints.cases.customers_view",
    "complaints.cases.working": "complaints.cases.work",
    "complaints.handling.models": "complaints.cases.complaint",
    "complaints.portal": "complaints.from_customers",
    "complaints.portal.asking": "complaints.from_customers.requests",
    "complaints.portal.forms": "portal.case_forms",
    "complaints.portal.pages": "portal.cases",
    "complaints.suspensions.proceeding": "complaints.suspensions.manual_steps",
    "complaints.suspensions.reviewing": "complaints.suspensions.automatic_steps",
    "config.access": "access",
    "config.backups": "backups",
    "config.customer": "office.customer",
    "config.data_directory": "common.data_directory",
    "config.demo": "demo",
    "config.home": "office.home",
    "config.pages": "office.pages",
    "config.panels": "office.panels",
    "config.personal_data": "personal_data",
    "config.portal": "portal",
    "config.portal.pages": "portal.home",
    "config.portal.urls": "portal.urls",
    "config.search": "office.search",
    "config.sections": "office.sections",
    "customers.logins.portal": "portal.logins",
    "customers.metering.in_bulk": "customers.metering.bulk_readings",
    "customers.metering.models:MeterFault": "customers.models.faults",
    "customers.metering.models:QueuedReading": "customers.models.queue",
    "customers.metering.models:RejectedReading": "customers.models.queue",
    "customers.readings": "customers.metering.readings",
    "customers.usage.portal": "portal.use",
}


def present_path(old: str) -> str:
    """Of a module, and without the package's own name."""
    parts = old.split(".")
    for length in range(len(parts), 0, -1):
        if new := MOVES.get(".".join(parts[:length])):
            return ".".join([new, *parts[length:]])
    return old


def _names_that_left() -> dict[str, dict[str, str]]:
    by_module: dict[str, dict[str, str]] = {}
    for old, new in MOVES.items():
        module, _, name = old.partition(":")
        if name:
            by_module.setdefault(PACKAGE + present_path(module), {})[name] = PACKAGE + new
    return by_module


LEFT = _names_that_left()


class _Alias(Loader):
    def __init__(self, new: str) -> None:
        self.new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.new)


class _WithNamesThatLeft(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        def moved(name: str) -> Any:
            if name not in LEFT[self.name]:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            return getattr(import_module(LEFT[self.name][name]), name)

        vars(module)["__getattr__"] = moved
        super().exec_module(module)


class MovedModules(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(PACKAGE):
            return None
        if (new := PACKAGE + present_path(fullname.removeprefix(PACKAGE))) != fullname:
            return ModuleSpec(fullname, _Alias(new))
        if fullname in LEFT and (spec := PathFinder.find_spec(fullname, path)) and spec.origin:
            spec.loader = _WithNamesThatLeft(fullname, spec.origin)
            return spec
        return None
