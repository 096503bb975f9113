"""Most customers pay on time. Three stop paying, one pays late, two pay too much, and some transfers are unclear."""

from datetime import date, timedelta
from decimal import Decimal

from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.arrears.notes import issue_interest_note
from taryfikator.billing.bank.statements import Movement
from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.ledger.balances import balances_of
from taryfikator.billing.ledger.entries import record_payment
from taryfikator.billing.ledger.models import AccountPrefix, LedgerEntry
from taryfikator.billing.ledger.refunds import ask_refund
from taryfikator.common.commands import finish_here
from taryfikator.common.periods import Period, add_months
from taryfikator.customers.models import Customer
from taryfikator.demo.scenes import Stage
from taryfikator.demo.statements import PREFIX, payment_of, statement_file, transfer_from
from taryfikator.demo.tariffs import made_up_account

ORDER = 20
DEBTORS = ("K0004", "K0014", "K0028")
LATE_PAYER, CARRIES_OVER, ASKS_BACK = "K0030", "K0007", "K0011"
# Their last invoices are paid only in the newest statement.
PAYING_LAST = ("K0001", "K0002", "K0003", "K0006")
UNCLEAR = "K0008"


def before_history(stage: Stage) -> None:
    AccountPrefix.objects.create(issuer=stage.operator, digits=PREFIX)


def after_month(stage: Stage, month: Period) -> None:
    day = month.end + timedelta(days=12)
    behind: list[str] = []
    if add_months(month.start, 3) > stage.history.end:
        behind += [*DEBTORS, LATE_PAYER]
    if month.end == stage.history.end:
        behind += [*PAYING_LAST, UNCLEAR]
    balances = balances_of(Customer.objects.exclude(number__in=behind), stage.operator, day=day)
    owing = Customer.objects.filter(pk__in=[pk for pk, balance in balances.items() if balance > 0])
    transfers = [transfer_from(one, balances[one.pk], day) for one in owing.order_by("pk")]
    _import_statement(stage, day, transfers, f"wyciag-{day}.sta")


def after_history(stage: Stage) -> None:
    customers, today = Customer.objects.in_bulk(field_name="number"), stage.today
    day = today - timedelta(days=2)
    _import_statement(stage, day, _newest_transfers(day), "wyciag-pokazowy.sta")
    for number, amount in ((CARRIES_OVER, "50.00"), (ASKS_BACK, "240.00")):
        customer = customers[number]
        owed = max(balances_of([customer], stage.operator).get(customer.pk, 0), 0)
        record_payment(customer=customer, issuer=stage.operator, amount=Decimal(amount) + owed, today=day)
    ask_refund(
        customer=customers[ASKS_BACK],
        issuer=stage.operator,
        account=made_up_account("9" * 23 + "1"),
        today=day,
    )
    issue_interest_note(customer=customers[LATE_PAYER], issuer=stage.operator, today=day, user=stage.clerk)
    debtor_ids = [customers[number].pk for number in DEBTORS]
    write_letters(customer_ids=debtor_ids, today=today - timedelta(days=20))
    write_letters(customer_ids=debtor_ids[1:], today=today - timedelta(days=3))


def _newest_transfers(day: date) -> list[Movement]:
    debts = LedgerEntry.objects.filter(remaining__gt=0).select_related("customer").order_by("pk")
    movements = [
        payment_of(debt, day) for debt in debts.filter(customer__number__in=[*PAYING_LAST, LATE_PAYER])
    ]
    # From their usual account, the payer would be known.
    new_account = made_up_account("9" * 23 + "3")
    movements += [
        payment_of(debt, day)._replace(title="RACHUNEK ZA PRĄD", paid_to="", party_account=new_account)
        for debt in debts.filter(customer__number=UNCLEAR)[:1]
    ]
    movements.append(
        Movement(day, Decimal("80.00"), "MARIA NIEZNANA", "ZA MAMĘ", made_up_account("9" * 23 + "2"))
    )
    return movements


def _import_statement(stage: Stage, day: date, movements: list[Movement], name: str) -> None:
    content = statement_file(stage.operator, day, movements)
    file = upload_statements(name=name, content=content, user=stage.clerk)
    finish_here(import_statements(file=file, today=day, user=stage.clerk).job)
