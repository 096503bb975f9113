"""A landlord and a tenant behind its meter, a municipality's school, a buyer abroad, and items of no tariff."""

from datetime import date
from decimal import Decimal

from taryfikator.billing.by_hand.writing import WrittenLine, correct_outside_invoice, write_invoice
from taryfikator.billing.documents.models import OutsideInvoice
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.items.models import ContractItem, Vat
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.customers.models import (
    Contract,
    DeliveryPoint,
    Meter,
    Reading,
    Recipient,
    Register,
    SubMeter,
)
from taryfikator.demo.cast import Account
from taryfikator.demo.customers import add_contract
from taryfikator.demo.scenes import Stage

ORDER = 95
LANDLORD, TENANT, MUNICIPALITY = "Pasaż Udawany Sp. z o.o.", "Beispiel Handels GmbH", "Gmina Przykładowo"
EXEMPTION = "art. 43 ust. 1 pkt 38 ustawy o VAT"
MONTHS_BILLED = 3


def _contract(stage: Stage, serial: int, name: str, monthly_kwh: int) -> Contract:
    """Read to the end of last month, which is left for the visitor to bill."""
    start = add_months(stage.history.day_after, -MONTHS_BILLED)
    contract = add_contract(
        stage.operator, Account(serial, name, "C11", 12 * monthly_kwh, {"power_kw": 12}, start)
    )
    _read(stage, contract.point.meters.get().registers.get(), start, monthly_kwh)
    return contract


def _read(stage: Stage, register: Register, start: date, monthly_kwh: int) -> None:
    months = Period(start, end_of_last_month(stage.today)).by_month()
    Reading.objects.bulk_create(
        Reading(register=register, date=day, value=Decimal(place * monthly_kwh + 7 * (place % 3)))
        for place, day in enumerate([start - DAY, *(month.end for month in months)])
    )


def _station(stage: Stage, behind: list[Contract]) -> None:
    """The operator's own meter, which loses more than it should."""
    code, start = Account(84, "", "", 0, {}).point, behind[0].start
    point = DeliveryPoint.objects.create(code=code, name="Stacja pokazowa ST-1")
    meter = Meter.objects.create(point=point, number="L70084", digits=8)
    _read(stage, meter.registers.create(code="all_day"), start, 2580)
    for contract in behind:
        SubMeter.objects.create(point=contract.point, parent=point, start=start, deducted=False)


def before_history(stage: Stage) -> None:
    landlord, tenant = _contract(stage, 81, LANDLORD, 1500), _contract(stage, 82, TENANT, 620)
    SubMeter.objects.create(point=tenant.point, parent=landlord.point, start=tenant.start)
    abroad = tenant.customer
    abroad.country, abroad.nip, abroad.tax_id = "DE", "", "DE999999995"
    abroad.street, abroad.postcode, abroad.city = "Musterstraße 1", "00001", "Beispielstadt"
    abroad.save()
    for name, price, charged in (
        ("Dzierżawa podlicznika", "12.00", ContractItem.Charged.BY_DAYS),
        ("Rabat powitalny", "-50.00", ContractItem.Charged.ONCE),
    ):
        tenant.items.create(
            name=name, price=Decimal(price), charged=charged, start=tenant.start, clause="§ 4 umowy"
        )

    school = _contract(stage, 83, MUNICIPALITY, 900)
    _station(stage, [landlord, school])
    buyer, town = school.customer, {"postcode": "00-001", "city": "Przykładowo"}
    school.recipient = Recipient.objects.create(
        customer=buyer,
        name="Szkoła Podstawowa w Przykładowie",
        role=Recipient.Role.LOCAL_GOVERNMENT,
        internal_id=f"{buyer.nip}-00012",
        street=school.point.street,
        **town,
    )
    school.save()
    buyer.street, buyer.postal_name, buyer.postal_street = (
        "Rynek 1",
        "Centrum Usług Wspólnych",
        "ul. Biurowa 3",
    )
    buyer.postal_postcode, buyer.postal_city = town.values()
    buyer.save()


def after_history(stage: Stage) -> None:
    landlord, today = Contract.objects.get(customer__name=LANDLORD), stage.today
    parties = {"issuer": stage.operator, "customer": landlord.customer}
    invoice = write_invoice(
        **parties,  # type: ignore[arg-type]
        days=Period(today, today),
        subject="Przegląd rozdzielnicy",
        lines=[
            WrittenLine("Praca elektryka", Decimal(140), quantity=Decimal("2.5"), unit="hour"),
            WrittenLine("Odsetki za odroczenie płatności", Decimal(18), Vat.EXEMPT, exemption=EXEMPTION),
        ],
    )
    old = month_of(landlord.start - DAY)
    energy = WrittenLine("Energia czynna", Decimal("0.6200"), quantity=Decimal(1650), unit="kWh")
    correction = correct_outside_invoice(
        **parties,  # type: ignore[arg-type]
        invoice=OutsideInvoice(f"E/81/{old.start:%m/%Y}", old.day_after),
        days=old,
        reason="Błędny odczyt w poprzednim systemie",
        was=[energy],
        lines=[energy._replace(quantity=Decimal(1560))],
        today=today,
    )
    issue_documents([invoice.pk, correction.pk], today=today, user=stage.clerk)
