"""Live cases of each kind."""

from datetime import datetime, time, timedelta
from decimal import Decimal

from taryfikator.access.roles import CLERK
from taryfikator.common.commands import finish_here
from taryfikator.common.periods import WARSAW
from taryfikator.complaints.bonifications.granting import open_bonification
from taryfikator.complaints.handling.answering import examine, file_complaint
from taryfikator.complaints.illegal.charging import approve, calculate, report_inspection
from taryfikator.complaints.outages.recording import record_outage
from taryfikator.complaints.outages.tasks import start_assessing
from taryfikator.complaints.queue.tasks import review_open_cases
from taryfikator.complaints.suspensions.manual_steps import record_receipt, send_notice
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.complaints.suspensions.tasks import propose_candidates
from taryfikator.customers.models import Contract, Customer
from taryfikator.demo.scenes import Stage
from taryfikator.demo.scenes.payments import DEBTORS
from taryfikator.demo.tariffs import DISTRIBUTION
from taryfikator.tariffs.models import Tariff

ORDER = 60
INSPECTORS = "zmyślony zespół kontrolny"


def after_history(stage: Stage) -> None:
    _complaints(stage)
    _bonifications(stage)
    _suspensions(stage)
    _inspections(stage)
    review_open_cases(stage.today)


def _contract(customer: str) -> Contract:
    return Contract.objects.filter(customer__number=customer).earliest("pk")


def _complaints(stage: Stage) -> None:
    for customer, topic, days_ago, text in (
        ("K0016", "invoice", 4, "Stan licznika na fakturze jest o 40 kWh wyższy niż na moim zdjęciu."),
        ("K0010", "reading", 17, "Proszę o wyjaśnienie, kto i kiedy odczytał licznik."),
        ("K0027", "meter", 9, "Zużycie wzrosło, choć nic się u nas nie zmieniło. Proszę sprawdzić licznik."),
    ):
        contract, day = _contract(customer), stage.today - timedelta(days=days_ago)
        invoice = contract.customer.documents.filter(kind="invoice").last() if topic == "invoice" else None
        case = file_complaint(contract=contract, topic=topic, description=text, document=invoice, today=day)
        if topic != "invoice":
            examine(case=case, today=day, user=stage.clerk)


def _bonifications(stage: Stage) -> None:
    day = stage.today - timedelta(days=12)
    foundry, homes = _contract("K0033"), [_contract(number) for number in ("K0001", "K0002", "K0003")]
    foundry.terms.update(outage_single_unplanned=12, outage_yearly_unplanned=24)
    began = datetime.combine(day, time(6), WARSAW)
    record_outage(
        started_at=began,
        ended_at=began + timedelta(hours=27),
        points=[contract.point for contract in (foundry, *homes)],
        description="Zmyślona awaria kabla",
        today=stage.today,
    )
    finish_here(start_assessing())
    open_bonification(
        contract=_contract("K0029"),
        ground="voltage",
        occurred_on=day,
        asked_on=day + timedelta(days=2),
        description="Przez cały dzień przygasało światło.",
        today=stage.today,
    )


def _suspensions(stage: Stage) -> None:
    noticed = stage.today - timedelta(days=19)
    debtors = list(Customer.objects.filter(number__in=DEBTORS).values_list("pk", flat=True))
    propose_candidates(debtors[:1], noticed)
    for case in Suspension.objects.all():
        send_notice(case=case, today=noticed, user=stage.clerk)
        received = noticed + timedelta(days=3)
        record_receipt(case=case, day=received, today=received, user=stage.clerk)
    propose_candidates(debtors, stage.today)


def _inspections(stage: Stage) -> None:
    inspector, day = stage.add_login("biuro", CLERK), stage.today - timedelta(days=6)
    unknown = report_inspection(
        offence="no_contract",
        inspected_on=day,
        inspectors=INSPECTORS,
        findings="Barak budowy zasilany przewodem ze złącza, z pominięciem licznika. Zabezpieczenie 25 A, jedna faza.",
        stranger={
            "name": "Budowy Urojone",
            "street": "ul. Polna 99",
            "postcode": "00-001",
            "city": "Przykładowo",
        },
        issuer=stage.operator,
        tariff=Tariff.objects.get(slug=DISTRIBUTION),
        place="ul. Polna 99, Przykładowo",
        today=day,
    )
    facts = {
        "group": "C11",
        "power_kw": Decimal(5),
        "phases": 1,
        "fuse_a": Decimal(25),
        "assessed_kwh": Decimal(900),
    }
    calculate(case=unknown, today=day, user=inspector, **facts)
    approve(case=unknown, today=stage.today, user=stage.clerk)
    tampered = report_inspection(
        offence="tampering",
        contract=_contract("K0019"),
        inspected_on=day,
        inspectors=INSPECTORS,
        findings="Zerwane plomby i magnes na obudowie licznika.",
        today=day,
    )
    since = day - timedelta(days=50)
    calculate(
        case=tampered,
        today=day,
        user=inspector,
        proven_from=since,
        monthly_kwh=Decimal(250),
        services=[{"code": "broken_seals"}],
    )
