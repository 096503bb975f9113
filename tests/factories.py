"""Made-up data for tests. Dates may be given as ISO text."""

import io
from collections import Counter
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import Group, User
from pypdf import PdfReader
from stdnum import ean

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.billing.verifying.tasks import start_verification
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter, Reading
from taryfikator.tariffs.models import Company, Tariff

ADDRESS = {"street": "ul. Testowa 1", "postcode": "00-001", "city": "Łódź"}


def day(value):
    return date.fromisoformat(value) if isinstance(value, str) else value


def ppe(serial):
    digits = f"590000{serial:011}"
    return digits + ean.calc_check_digit(digits)


def make_issuer(slug="galeria", **fields):
    defaults = {
        "name": "Galeria Testowa Sp. z o.o.",
        "nip": "9999999999",
        "bank_account": "08999000000000000000000001",
    }
    return Company.objects.create(slug=slug, issues_invoices=True, **ADDRESS | defaults | fields)


def make_staff(role):
    user = User.objects.create_user(f"a-{role}", is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    return user


def make_customer(**fields):
    number = f"K{Customer.objects.count() + 1:04}"
    return Customer.objects.create(**ADDRESS | {"number": number, "name": f"Odbiorca {number}"} | fields)


def make_contract(
    issuer,
    group="G11",
    start="2025-07-01",
    *,
    distribution="stoen",
    sale=None,
    customer=None,
    contract=None,
    **terms,
):
    """With no meter; `read` adds one. `contract` holds fields of the contract, and the rest are its terms."""
    serial = Contract.objects.count() + 1
    tariffs = {tariff.slug: tariff for tariff in Tariff.objects.all()}
    fields = {
        "number": f"U{serial:04}",
        "issuer": issuer,
        "customer": customer or make_customer(),
        "start": day(start),
        "sales_tariff": sale and tariffs[sale],
        "distribution_tariff": distribution and tariffs[distribution],
    } | (contract or {})
    if "point" not in fields:
        fields["point"] = DeliveryPoint.objects.create(code=ppe(serial), **ADDRESS)
    made = Contract.objects.create(**fields)
    ContractTerms.objects.create(contract=made, valid_from=made.start, group=group, **{"phases": 1} | terms)
    return made


def read(contract, on, *, meter=None, method="physical", **states):
    """Stores or replaces readings by register, making the meter and its registers as needed."""
    meter = (
        meter
        or contract.point.meters.last()
        or Meter.objects.create(point=contract.point, number=f"L{contract.number}")
    )
    for code, value in states.items():
        register, _ = meter.registers.get_or_create(code=code)
        values = {"value": Decimal(str(value)), "method": method}
        Reading.objects.update_or_create(register=register, date=day(on), defaults=values)
    return meter


def household(issuer, kwh=200, **options):
    """A G11 contract from July 2025, read at both ends of that month."""
    contract = make_contract(issuer, **options)
    read(contract, "2025-06-30", all_day=1000)
    read(contract, "2025-07-31", all_day=1000 + kwh)
    return contract


def draft(until="2025-07-31"):
    with without_workers():
        run = start_run(until=day(until), today=day(until))
        finish_here(run.job)
    run.refresh_from_db()
    return run


def issue(run, on=None):
    with without_workers():
        finish_here(issue_run(run, day=day(on) or run.until).job)
    return list(run.documents.filter(status="issued").order_by("issued_on", "sequence", "pk"))


def bill(until="2025-07-31", on=None):
    """Drafts and issues, then proves that a second run finds nothing new."""
    documents = issue(draft(until), on)
    assert not draft(until).documents.exists()
    return documents


def amounts(lines):
    """Sums by charge code, as text."""
    sums = Counter()
    for line in lines:
        sums[line.code] += line.amount
    return {code: str(amount) for code, amount in sums.items()}


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


def correct(since="2025-01-01", until="2025-12-31", reason="Błędny odczyt", **options):
    """A run with the drafts of corrections. With `since=None`, it takes the flagged invoices."""
    with without_workers():
        run = start_corrections(reason=reason, since=day(since), until=day(until), **options)
        finish_here(run.job)
    run.refresh_from_db()
    return run


def flagged_starts():
    """The first days of the periods that wait for a correction."""
    flag_changed_invoices()
    return sorted(str(flag.settlement.start) for flag in open_flags())


def totals(document):
    return str(document.net), str(document.vat), str(document.gross)


def faults():
    """What `verify` finds, as pairs of a check and a message."""
    with without_workers():
        verification = start_verification()
        finish_here(verification.job)
    return [(finding.broken, str(finding.message)) for finding in verification.findings.all()]
