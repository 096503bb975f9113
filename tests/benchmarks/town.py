"""Made-up households as spreadsheets: customers, their contracts, and three months of readings."""

import random
from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.billing.models import NumberSeries
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.demo.tariffs import DISTRIBUTION, SALE, load_operator
from tests.factories import ppe

READ_ON = (date(2025, 10, 31), date(2025, 11, 30), date(2025, 12, 31), date(2026, 1, 31))
MONTHS = len(READ_ON) - 1
ZONES = {"G11": ["all_day"], "G12": ["day", "night"]}


def add_operator():
    NumberSeries.objects.create(company=load_operator(), pattern="FV/{year}/{number}")


def _file(name, heading, rows):
    return SimpleUploadedFile(name, "\n".join([heading, *rows, ""]).encode())


def sheets_of(households):
    """By what they hold, each with its `Sheet`, in the order of importing."""
    groups = {serial: "G11" if serial % 4 else "G12" for serial in range(1, households + 1)}
    chance = random.Random(1)
    customers = (f"K{serial:06};Odbiorca {serial};ul. Testowa {serial};00-001;Łódź" for serial in groups)
    contracts = (
        f"U{serial};K{serial:06};{ppe(serial)};01.11.2025;{group};{DISTRIBUTION};{SALE};1;L{serial}"
        for serial, group in groups.items()
    )
    readings = (
        f"{ppe(serial)};{day:%d.%m.%Y};{zone};{1000 + 150 * month + chance.randrange(30)}"
        for month, day in enumerate(READ_ON)
        for serial, group in groups.items()
        for zone in ZONES[group]
    )
    return {
        "customers": (CustomerSheet, _file("odbiorcy.csv", "number;name;street;postcode;city", customers)),
        "contracts": (
            ContractSheet,
            _file(
                "umowy.csv",
                "number;customer;point;start;group;distribution_tariff;sales_tariff;phases;meter",
                contracts,
            ),
        ),
        "readings": (ReadingSheet, _file("odczyty.csv", "point;date;zone;value", readings)),
    }
