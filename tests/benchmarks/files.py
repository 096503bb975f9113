"""The files that reach the office in a month, made from what the database holds."""

from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction

from taryfikator.billing.ledger.account_numbers import account_number
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Reading

PREFIX = "999000001234"
MOST_IN_A_STATEMENT = 5000


@transaction.atomic
def take_out_readings(since):
    """Removes them, as if they had never come, and gives the file that brings them."""
    readings = Reading.objects.filter(date__gte=since).order_by("register__meter", "date", "register")
    rows = readings.values_list("register__meter__point__code", "date", "register__code", "value")
    text = "".join(f"{point};{day:%d.%m.%Y};{zone};{value:f}\n" for point, day, zone, value in rows)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {Reading._meta.db_table} WHERE date >= %s", [since])
    return SimpleUploadedFile("odczyty.csv", f"PPE;Data odczytu;Strefa;Wskazanie\n{text}".encode())


def statements_paying(invoices, first_day):
    """MT940 files, one for each day. Half pay to their individual accounts, and half name the invoice in the title."""
    issuer = invoices.first().issuer
    AccountPrefix.objects.get_or_create(issuer=issuer, digits=PREFIX)
    rows = list(
        invoices.order_by("customer", "pk").values_list("customer", "customer__name", "number", "gross")
    )
    balance, files = Decimal("0.00"), []
    for first in range(0, len(rows), MOST_IN_A_STATEMENT):
        day = first_day + len(files) * DAY
        lines = [":20:BENCH", f":25:PL{issuer.bank_account}", f":28C:{len(files) + 1}/1"]
        lines.append(f":60F:C{day:%y%m%d}PLN{balance}")
        for customer_id, name, number, gross in rows[first : first + MOST_IN_A_STATEMENT]:
            balance += gross
            lines += [
                f":61:{day:%y%m%d%m%d}CN{gross}NTRFNONREF//{number.replace('/', '')}",
                f":86:911 PRZELEW; Z RACH.: {account_number('88800000', customer_id)};",
                f"OD: {name};",
                f"ID IPH: {account_number(PREFIX, customer_id)};" if customer_id % 2 else "",
                f"TYT.: Faktura {number} za prąd",
            ]
        files.append("\r\n".join([*lines, f":62F:C{day:%y%m%d}PLN{balance}", "-", ""]).encode())
    return files
