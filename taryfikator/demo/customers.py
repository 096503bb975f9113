from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter, Register
from taryfikator.demo.cast import ACCOUNTS, Account
from taryfikator.demo.readings import registers_of
from taryfikator.demo.tariffs import DISTRIBUTION, SALE
from taryfikator.tariffs.models import Company, Tariff


def load_customers(operator: Company) -> None:
    for account in ACCOUNTS:
        add_contract(operator, account)


def add_contract(operator: Company, account: Account) -> Contract:
    distribution, sale = Tariff.objects.get(slug=DISTRIBUTION), Tariff.objects.get(slug=SALE)
    address = {"street": account.street, "postcode": "00-001", "city": "Przykładowo"}
    customer = Customer.objects.create(
        number=f"K{account.serial:04}",
        name=account.name,
        kind=Customer.Kind.BUSINESS if account.is_business else Customer.Kind.PERSON,
        nip=account.nip,
        email=f"odbiorca{account.serial}@example.com",
        **address,
    )
    point = DeliveryPoint.objects.create(code=account.point, **address)
    contract = Contract.objects.create(
        number=f"U/2025/{account.serial:03}",
        customer=customer,
        point=point,
        issuer=operator,
        distribution_tariff=distribution,
        # The largest buy their energy elsewhere.
        sales_tariff=sale if account.annual_kwh < 300_000 else None,
        start=account.start,
    )
    ContractTerms.objects.create(
        contract=contract, valid_from=account.start, group=account.group, **account.terms
    )
    if codes := registers_of(account):
        meter = Meter.objects.create(point=point, number=f"L{70_000 + account.serial}", digits=8)
        Register.objects.bulk_create(Register(meter=meter, code=code) for code in codes)
    return contract
