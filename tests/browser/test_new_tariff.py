from decimal import Decimal

import pytest

from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, TariffVersion
from taryfikator.tariffs.rating.quotes import quote
from tests.browser.new_tariff import publish_new_tariff
from tests.browser.steps import assert_accessible

pytestmark = pytest.mark.browser


def amounts(group, contract, **usage):
    request = {
        "kind": "bill",
        "tariffs": ["osiedle-kompleksowa"],
        "group": group,
        "period": {"start": "2026-03-01", "end": "2026-03-31"},
        "contract": contract,
        "usage": usage,
    }
    bill = quote(request, StoredCatalogue())
    return " ".join(str(line.amount) for line in bill.lines), bill.gross


def test_four_groups_are_published_within_nine_page_loads_and_bill_rightly(office):
    Company.objects.create(name="Osiedle Testowe", slug="osiedle", issues_invoices=True)
    loads = []
    office.on("load", lambda page: loads.append(page.url))
    office.reload()

    publish_new_tariff(office, seen=assert_accessible)

    assert 0 < len(loads) <= 9
    version = TariffVersion.objects.get()
    assert (version.status, version.decision.kind) == ("published", "ure")
    # Energy, fixed, variable, quality at 0.0332, subscription, OZE at 7.30, cogeneration at 3.00, capacity; 23% VAT.
    assert amounts("G11", {"phases": 1}, kwh={"all_day": 200}, annual_kwh=2400) == (
        "100.00 8.00 50.00 6.64 2.00 1.46 0.60 17.18",
        Decimal("228.63"),  # 185.88 + 42.75
    )
    assert amounts("G12", {"phases": 3}, kwh={"day": 300, "night": 200}, annual_kwh=6000) == (
        "180.00 80.00 14.00 90.00 20.00 16.60 2.00 3.65 1.50 24.05",
        Decimal("531.11"),  # 431.80 + 99.31
    )
    assert amounts("C11", {"power_kw": 10}, kwh={"all_day": 1000}, annual_kwh=12000) == (
        "1020.00 60.00 220.00 33.20 3.00 7.30 3.00 24.05",
        Decimal("1685.78"),  # 1370.55 + 315.23
    )
    # Above 16 kW the capacity fee is 1000 kWh × 0.2194 × 0.50, and capacitive energy is 100 × 3 × 0.51881.
    large = {"capacity_kwh": 1000, "capacity_class": "K2", "capacitive_kvarh": 100}
    assert amounts(
        "C12a", {"power_kw": 30, "reactive": True}, kwh={"peak": 500, "off_peak": 1500}, **large
    ) == (
        "450.00 1050.00 195.00 140.00 225.00 66.40 3.00 14.60 6.00 109.70 155.64",
        Decimal("2970.87"),  # 2415.34 + 555.53
    )
