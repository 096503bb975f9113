"""A run whose invoices differ as a town's do. Every name and number is made up, from a seed."""

import hashlib
import random
from base64 import b64encode
from datetime import date
from decimal import Decimal

from django.db import transaction

from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ledger.balances import balances_of
from taryfikator.billing.ledger.entries import record_payment
from taryfikator.common.periods import DAY, add_months, month_of
from taryfikator.customers.models import Customer, DeliveryPoint, Meter, Reading, Register
from taryfikator.demo.cast import Account
from taryfikator.demo.readings import SHARES, registers_of
from taryfikator.demo.tariffs import DISTRIBUTION, SALE
from tests.billing.ksef.invoicing import ksef_number
from tests.factories import draft, issue, make_contract, make_customer, ppe
from tests.prosumers import publish_months

FIRST_READ = date(2025, 1, 1)
BILLED = [month_of(date(2025, month, 1)) for month in (10, 11, 12)]
ISSUED_AFTER = 5 * DAY
FIRST_NAMES = ("Anna", "Piotr", "Małgorzata", "Łukasz", "Zofia", "Żaneta", "Józef", "Przemysław", "Ewa")
# One name in fifty has letters that Polish lacks, and one in five hundred letters that the font lacks.
FOREIGN_NAMES = ("Jürgen", "Zoë", "François", "Šárka", "Nguyễn Thị", "Søren", "Олена", "Ömer", "Renée")
OUTSIDE_THE_FONT = "ნინო"
SYLLABLES = ("ko", "wal", "ma", "zur", "łę", "sik", "no", "wak", "ża", "dą", "szcze", "pań", "wój", "grzy")
TRADES = ("Sklep", "Piekarnia", "Zakład Usług Komunalnych", "Przedsiębiorstwo Produkcyjno-Handlowo-Usługowe")
STREETS = ("ul. ", "ul. ", "os. ", "al. Generała Władysława ", "pl. Świętej Małgorzaty ", "")
# The weight, the group, yearly kWh and terms.
GROUPS = (
    (69, "G11", 2000, {"phases": 1}),
    (14, "G12", 3500, {"phases": 3}),
    (6, "G12w", 4000, {"phases": 3}),
    (6, "C11", 9000, {"power_kw": 12}),
    (3, "C12a", 14_000, {"power_kw": 16}),
    (2, "C21", 190_000, {"power_kw": 60}),
)


class Town:
    def __init__(self, operator, seed=1):
        self.operator, self.chance, self.points = operator, random.Random(seed), 0

    def happens(self, share):
        return self.chance.random() < share

    def word(self, ending=""):
        return "".join(self.chance.choices(SYLLABLES, k=self.chance.randint(1, 4))).capitalize() + ending

    def address(self, prefix=""):
        chance = self.chance
        flat = f" m. {chance.randint(1, 120)}" * self.happens(0.5)
        return {
            f"{prefix}street": f"{chance.choice(STREETS)}{self.word('owa')} {chance.randint(1, 250)}{flat}",
            f"{prefix}postcode": f"{chance.randint(0, 99):02}-{chance.randint(0, 999):03}",
            f"{prefix}city": self.word("ice") + " Wielkopolskie" * self.happens(0.1),
        }

    def person(self):
        first = self.chance.choice(FOREIGN_NAMES if self.happens(0.02) else FIRST_NAMES)
        first = OUTSIDE_THE_FONT if self.happens(0.002) else first
        return f"{first} {self.word('ska')}" + f"-{self.word()}" * self.happens(0.1)

    def add_customer(self, **given):
        """A tenth of the households are prosumers, and a fifth of the firms have several points on one invoice."""
        [(_, group, usual, terms)] = self.chance.choices(GROUPS, [row[0] for row in GROUPS])
        account = Account(self.points % 1000, "", group, usual, terms)
        fields = {"name": self.person(), **self.address()}
        if account.is_business:
            name = (
                f"{self.chance.choice(TRADES)} „{self.word()}” {fields['name']}"
                + " Sp. z o.o." * self.happens(0.5)
            )
            fields |= {"name": name, "kind": "business", "nip": account.nip}
        elif self.happens(0.1):
            terms = terms | {"settlement": self.chance.choice(("net_billing_monthly", "net_metering"))}
            terms |= {"installed_kw": 6, "prosumer": True}
        if self.happens(0.08):
            fields |= self.address("postal_")
        customer = make_customer(**fields | given)
        for _ in range(self.chance.randint(2, 6) if account.is_business and self.happens(0.2) else 1):
            self.add_contract(customer, account._replace(terms=terms))
        return customer

    def add_contract(self, customer, account):
        self.points += 1
        start = FIRST_READ + self.chance.randrange(355) * DAY * self.happens(0.25)
        name = f"Lokal {self.word()}" * self.happens(0.15)
        point = DeliveryPoint.objects.create(code=ppe(self.points), name=name, **self.address())
        fields = {"point": point, "shares_invoice": True}
        if start < BILLED[0].start:
            fields["billing_start"] = BILLED[0].start
        sale = SALE if "settlement" in account.terms or self.happens(0.9) else None
        options = {"distribution": DISTRIBUTION, "sale": sale, "customer": customer, "contract": fields}
        make_contract(self.operator, account.group, start, **options, **account.terms)
        self.add_readings(point, account, start)

    def add_readings(self, point, account, start):
        chance = self.chance
        meter = Meter.objects.create(point=point, number=f"{chance.randrange(10**8):08}", digits=8)
        days = [start - DAY, *(month_of(add_months(start, count)).end for count in range(13 - start.month))]
        monthly, readings = account.annual_kwh / 12 * chance.lognormvariate(0, 0.5), []
        codes = registers_of(account)
        if "settlement" in account.terms:
            codes += [f"export_{zone}" for zone in codes] if len(codes) > 1 else ["export_kwh"]
        for code in codes:
            register, state = Register.objects.create(meter=meter, code=code), chance.randrange(40_000)
            for day in days:
                state += round(monthly * SHARES.get(code, 1.3) * chance.uniform(0.8, 1.2))
                value = (
                    round(account.terms["power_kw"] * chance.uniform(0.8, 1.1)) if code == "max_kw" else state
                )
                method = chance.choice(("physical", "remote", "remote"))
                readings.append(Reading(register=register, date=day, value=Decimal(value), method=method))
        Reading.objects.bulk_create(readings)

    def bill(self, paying=0.85):
        """Three months, of which it gives the last. Some customers pay late, and some too much."""
        publish_months(*(self.chance.randint(150, 500) for _ in range(12)), first=FIRST_READ)
        for month in BILLED:
            self.pay(month.start + 20 * DAY, paying)
            run = draft(month.end)
            assert not (problems := {str(one.message) for one in run.problems.all()}), problems
            invoices = issue(run, month.end + ISSUED_AFTER)
        return invoices

    @transaction.atomic
    def pay(self, today, share):
        owed = balances_of()
        for customer in Customer.objects.order_by("pk"):
            if owed.get(customer.pk, 0) > 0 and self.happens(share):
                amount = owed[customer.pk] + 20 * self.happens(0.08)
                record_payment(customer=customer, issuer=self.operator, amount=amount, today=today)


def give_ksef_numbers(invoices):
    KsefSubmission.objects.bulk_create(
        KsefSubmission(
            document=invoice,
            state="accepted",
            to_consumer=not invoice.buyer["nip"],
            number=ksef_number(invoice.pk * 2_654_435_761),
            imported=True,
            imported_hash=b64encode(hashlib.sha256(invoice.number.encode()).digest()).decode(),
        )
        for invoice in invoices
    )
