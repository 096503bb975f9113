"""A made-up operator of any size, on PostgreSQL.

Two hundred contracts are billed and paid for ten months by the product's own code. SQL then copies them, each copy
with its own names, numbers and readings. January 2026 is left to bill. What is copied is built once in a process.
"""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache

import numpy as np
from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import Max

from taryfikator.billing.ledger.balances import balances_of
from taryfikator.billing.ledger.entries import Payment, record_payments
from taryfikator.billing.models import Document, NumberSeries
from taryfikator.common.periods import DAY, WARSAW, Period
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.profiles import store_profile
from taryfikator.demo.cast import Account
from taryfikator.demo.customers import add_contract
from taryfikator.demo.readings import SHARES
from taryfikator.demo.tariffs import load_operator
from tests.factories import draft, issue

MEASURED = Period(date(2025, 1, 1), date(2026, 1, 31))
INVOICED = Period(date(2025, 3, 1), date(2025, 12, 31))
# How many of 200, the group, yearly kWh, terms, and the minutes of a load profile.
MIX = (
    (138, "G11", 2000, {"phases": 1}, None),
    (26, "G12", 3500, {"phases": 3}, None),
    (10, "G12w", 4000, {"phases": 3}, None),
    (4, "G11", 3000, {"phases": 3}, 60),
    (12, "C11", 9000, {"power_kw": 12}, None),
    (5, "C12a", 14_000, {"power_kw": 16}, None),
    (4, "C21", 190_000, {"power_kw": 60}, None),
    (1, "C23", 280_000, {"power_kw": 90}, 15),
)
TEMPLATES = sum(row[0] for row in MIX)
SYLLABLES = "(ARRAY['ko','wal','ma','zur','łę','sik','no','wak','ża','bor','dą','lew'])"
SURNAME = " || ".join(f"{SYLLABLES}[1 + (copy * 7 + id * 13) / {12**place} %% 12]" for place in range(4))
NAME = f"initcap({SURNAME}) || ' ' || name"
FOLDED = f"translate({SURNAME}, 'łężą', 'leza')"
SUFFIXED = "{} || '-' || copy"
POINT = "'590998' || lpad((copy * 1000 + id)::text, 12, '0')"
REFERENCE = "(split_part(reference, '/', 3)::int + copy * %(numbers)s)"
IF_NUMBERED = "CASE WHEN reference = '' THEN '' ELSE {} END"
# The columns that a copy changes, besides its keys.
COPIED = {
    "customers.Customer": {
        "number": SUFFIXED.format("number"),
        "name": NAME,
        "sort_key": FOLDED,
        "search_text": f"{FOLDED} || ' ' || lower(number) || '-' || copy || ' ' || search_text",
    },
    "customers.DeliveryPoint": {"code": POINT, "search_text": f"{POINT} || substr(search_text, 19)"},
    "customers.Contract": {
        "number": SUFFIXED.format("number"),
        "search_text": SUFFIXED.format("search_text"),
    },
    "customers.ContractTerms": {},
    "customers.Meter": {"number": SUFFIXED.format("number"), "search_text": SUFFIXED.format("search_text")},
    "customers.Register": {},
    "customers.Reading": {"value": "floor(value::numeric * (1 + (copy - 250) / 2000.0))::text"},
    "customers.ProfileMonth": {},
    "billing.Document": {
        "sequence": "sequence + copy * %(numbers)s",
        "number": "'FV/' || count || '/' || (sequence + copy * %(numbers)s)",
    },
    "billing.Settlement": {},
    "billing.Line": {},
    "billing.LedgerEntry": {
        "reference": IF_NUMBERED.format(f"'FV/2025/' || {REFERENCE}"),
        "reference_key": IF_NUMBERED.format(f"'2025' || {REFERENCE}"),
    },
    "billing.Allocation": {},
    "billing.Delivery": {"state": "'emailed'"},
}


@contextmanager
def built(customers):
    """In a database of its own, which it drops afterwards. With 0, the 200 contracts have never been billed."""
    try:
        with database("bench", billed_templates() if customers else unbilled_templates()):
            if customers > TEMPLATES:
                copy_templates(customers // TEMPLATES - 1)
            with connection.cursor() as cursor:
                cursor.execute("VACUUM ANALYZE")
                cursor.execute("CHECKPOINT")
            yield
    finally:
        drop("bench")


@contextmanager
def database(name, template):
    first = connection.settings_dict["NAME"]
    drop(name)
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    use_database(name)
    try:
        yield name
    finally:
        use_database(first)


def drop(name):
    with connection.cursor() as cursor:
        cursor.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


def gigabytes():
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        return round(cursor.fetchone()[0] / 2**30, 2)


def use_database(name):
    connection.close()
    connection.settings_dict["NAME"] = name


@cache
def unbilled_templates():
    with database("bench_unbilled", "template1") as name:
        call_command("migrate", verbosity=0)
        add_operator()
    return name


@cache
def billed_templates():
    with database("bench_billed", unbilled_templates()) as name:
        for month in INVOICED.by_month():
            issue(draft(month.end), on=month.end)
            pay_most(the_operator(), month.end + 9 * DAY)
    return name


@transaction.atomic
def add_operator():
    operator = load_operator()
    NumberSeries.objects.create(company=operator, pattern="FV/{year}/{number}")
    add_templates(operator)


def the_operator():
    return NumberSeries.objects.earliest("pk").company


def add_templates(operator):
    chance, kinds = random.Random(1), [row[1:] for row in MIX for _ in range(row[0])]
    chance.shuffle(kinds)
    for serial, (group, usual, terms, minutes) in enumerate(kinds, 1):
        yearly = int(usual * chance.uniform(0.2, 1.8)) if group[0] == "G" else usual
        contract = add_contract(
            operator, Account(serial, f"Odbiorca {serial}", group, yearly, terms, MEASURED.start)
        )
        contract.billing_start = INVOICED.start
        contract.save()
        if minutes:
            add_profile(contract, yearly, minutes)
        else:
            add_readings(contract, yearly, terms.get("power_kw", 0), chance)


def add_profile(contract, yearly, minutes):
    count = len(MEASURED.hours) * 60 // minutes
    mean = yearly * 1000 * minutes // (8760 * 60)
    values = np.random.default_rng(contract.pk).integers(mean // 2, mean * 3 // 2, count)
    start = datetime(2025, 1, 1, tzinfo=WARSAW)
    store_profile(point=contract.point, channel="kwh", start=start, minutes=minutes, watt_hours=values)


def add_readings(contract, yearly, power_kw, chance):
    registers, used, readings = list(Register.objects.filter(meter__point=contract.point)), 5000, []
    for day in [MEASURED.start - DAY, *(month.end for month in MEASURED.by_month())]:
        used += yearly / 12 * chance.uniform(0.8, 1.2)
        for register in registers:
            value = (
                power_kw * chance.uniform(0.8, 1.05)
                if register.code == "max_kw"
                else used * SHARES[register.code]
            )
            readings.append(Reading(register=register, date=day, value=Decimal(round(value))))
    Reading.objects.bulk_create(readings)


@transaction.atomic
def pay_most(operator, day):
    """One customer in twenty stops paying in the autumn."""
    payments = [
        Payment(customer_id, operator.pk, balance, day)
        for customer_id, balance in sorted(balances_of().items())
        if customer_id % 20 or day < INVOICED.end - timedelta(days=70)
    ]
    record_payments(payments=payments)


def copy_templates(copies):
    """Two tables at a time, the longest first."""
    models = {apps.get_model(label): changed for label, changed in COPIED.items()}
    strides = {model: model.objects.aggregate(last=Max("pk"))["last"] for model in models}
    numbers = Document.objects.count()

    def copy_table(model):
        table, columns = model._meta.db_table, {}
        for field in model._meta.concrete_fields:
            stride = strides.get(model if field.primary_key else field.related_model)
            name = f'"{field.column}"'
            columns[name] = f"{name} + copy * {stride}" if stride else models[model].get(field.column, name)
        with connection.cursor() as cursor:
            # For this thread's connection alone: no triggers, and no waiting for the disk.
            cursor.execute("SET session_replication_role = replica; SET synchronous_commit = off")
            cursor.execute(f"CREATE TEMPORARY TABLE original AS SELECT * FROM {table} ORDER BY id")
            for copy in range(1, copies + 1):
                cursor.execute(
                    f"INSERT INTO {table} ({', '.join(columns)}) SELECT {', '.join(columns.values())} "
                    f"FROM (SELECT {copy} AS copy) this, original",
                    {"numbers": numbers},
                )
            cursor.execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")
            cursor.execute(f"VACUUM {table}")
        connection.close()

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(copy_table, sorted(models, key=strides.get, reverse=True)))
    NumberSeries.objects.update(last_number=Document.objects.count())
