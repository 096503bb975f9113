"""Agreed and market prices, from their entry to the invoice and its correction."""

import io
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from django.urls import reverse
from openpyxl import load_workbook

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.snapshots import recompute
from taryfikator.billing.moving.handover import Successor, move_out
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports import sales
from taryfikator.billing.runs.review import remedy_for
from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.models import AgreedPrices, Offer
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.sheets.prices import AgreedPricesSheet, OfferSheet
from taryfikator.tariffs.market.storing import BY_HAND, series_coded, store_prices, undo_version
from taryfikator.tariffs.rating.series import PriceSeries
from tests.api.calling import login_of
from tests.factories import (
    amounts,
    bill,
    correct,
    day,
    draft,
    faults,
    issue,
    make_contract,
    make_customer,
    make_staff,
    pdf_text,
    read,
    totals,
)

JULY = Period(date(2025, 7, 1), date(2025, 7, 31))
YEAR = Period(date(2025, 1, 1), date(2025, 12, 31))
ADD = "/admin/customers/agreedprices/add/"


def shop(issuer, kwh=620, group="C11", **options):
    contract = make_contract(issuer, group, sale="srk", distribution=None, **options)
    read(contract, "2025-06-30", all_day=0)
    if kwh:
        read(contract, "2025-07-31", all_day=kwh)
    return contract


def agree(contract, valid_from="2025-07-01", **values):
    return contract.agreed_prices.create(valid_from=day(valid_from), **values)


def make_offer(price="0.50", **values):
    offer = Offer.objects.create(name="Biznes <2025>")
    offer.dated_prices.create(valid_from=JULY.start, prices={"all_day": price}, **values)
    return offer


def store(code, **prices):
    return store_prices(
        series=series_coded(code), prices=PriceSeries(**prices), source=BY_HAND, corrects=True
    )


def flagged():
    flag_changed_invoices()
    return sorted((flag.settlement.contract.number, flag.settlement.start.month) for flag in open_flags())


def energy(invoice):
    return [
        (int(line.quantity), str(line.rate)) for line in invoice.lines.filter(code="energy", withdrawn=False)
    ]


def test_a_clerks_entry_reaches_the_invoice_the_reports_and_the_portal(issuer, plain_clerk, client):
    contract = shop(issuer, 1000)
    form = {"contract": contract.pk, "valid_from": "2025-07-01", "price_all_day": "0.4890"}
    page = plain_clerk.post(
        ADD, form | {"discount_percent": 10, "excise_added": "on", "trade_fee": 30}, follow=True
    )
    assert "0.4890 zł/kWh net; discount of 10%; excise on top" in page.text

    [invoice] = bill()

    # 489.00 − 48.90 + 5.00 + 30.00
    assert amounts(invoice.lines.all()) == {"energy": "440.10", "excise": "5.00", "trade_fee": "30.00"}
    assert totals(invoice) == ("475.10", "109.27", "584.37")
    assert invoice.schema_checked and faults() == []
    text = pdf_text(pdf_of(invoice))
    assert "rabat 10%" in text and "Akcyza" in text and "zawiera akcyzę" not in text
    assert list(sales.excise(issuer, YEAR).rows) == [[5, 1, Decimal("5.00")]]
    assert next(iter(sales.revenue_by_group(issuer, YEAR).rows))[:3] == ["C11", 1000, Decimal("475.10")]
    assert "0.4890" not in plain_clerk.get("/tariffs/srk-2015/").text
    client.force_login(login_of(contract.customer))
    assert "0.4890 zł/kWh" in client.get(f"/portal/accounts/{contract.customer_id}/").text


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({}, "Choose an offer"),
        ({"price_all_day": "489"}, "too much for a kWh"),
        ({"price_day": "0.5"}, "No price is agreed for the zone"),
        ({"margin": "-5"}, "needs its series"),
        ({"discount_percent": "110"}, "less than or equal to 100"),
        ({"trade_fee": "1", "valid_to": "2025-06-01"}, "The end is before the start"),
        ({"trade_fee": "1", "valid_from": "2025-08-01"}, "already prices from that day"),
        ({"trade_fee": "1", "contract": ""}, "This field is required"),
    ],
)
def test_a_slip_is_named_and_nothing_is_stored(issuer, clerk, typed, told):
    contract = shop(issuer)
    agree(contract, "2025-08-01", trade_fee=1)

    assert told in clerk.post(ADD, {"contract": contract.pk, "valid_from": "2025-07-01"} | typed).text
    assert AgreedPrices.objects.count() == 1


def test_prices_until_the_last_day_of_the_calendar_have_no_end(issuer):
    agree(shop(issuer), prices={"all_day": "0.40"}, valid_to=day("9999-12-31"))

    [invoice] = bill()

    assert [price for _kwh, price in energy(invoice)] == ["0.40"]


def test_an_offer_changes_for_all_its_contracts_from_a_date(issuer):
    offer, (first, second, other) = make_offer(), (shop(issuer) for _ in range(3))
    agree(first, offer=offer)
    agree(second, offer=offer, prices={"all_day": "0.30"})
    agree(other, prices={"all_day": "0.40"}, valid_to=day("2025-07-10"))
    invoices = {one.customer_id: one for one in bill()}
    assert energy(invoices[other.customer_id])[0] == (200, "0.40")
    assert len(energy(invoices[other.customer_id])) == 2

    offer.dated_prices.create(valid_from=day("2025-08-01"), prices={"all_day": "0.70"})
    assert flagged() == []
    late = offer.dated_prices.create(valid_from=day("2025-07-22"), prices={"all_day": "0.60"})
    assert flagged() == [(first.number, 7), (second.number, 7)]
    [correction] = issue(correct(since=None))
    assert energy(correction) == [(420, "0.50"), (200, "0.60")]

    late.delete()
    assert [str(one.net) for one in issue(correct(since=None))] == ["-20.00"]
    assert faults() == []


def test_a_draft_is_not_issued_at_a_price_that_has_changed(issuer):
    offer = make_offer()
    agree(shop(issuer), offer=offer)
    run = draft()
    offer.dated_prices.update(prices={"all_day": "0.60"})

    assert issue(run) == []
    assert [str(one.net) for one in issue(run)] == ["372.00"]  # 620 kWh × 0.60


def test_an_offer_is_made_in_its_form_and_keeps_prices_for_its_contracts(issuer, plain_clerk):
    rows = {
        "dated_prices-TOTAL_FORMS": 1,
        "dated_prices-INITIAL_FORMS": 0,
        "dated_prices-0-valid_from": "2025-07-01",
    }
    form = {"name": "Biznes", "dated_prices-0-price_all_day": "0.55"} | rows
    plain_clerk.post("/admin/customers/offer/add/", form)
    offer = Offer.objects.get()
    agree(shop(issuer), offer=offer)
    url = f"/admin/customers/offer/{offer.pk}/change/"
    assert 'value="0.55"' in plain_clerk.get(url).text

    stored = {"dated_prices-INITIAL_FORMS": 1, "dated_prices-0-id": offer.dated_prices.get().pk}
    moved = plain_clerk.post(url, form | stored | {"dated_prices-0-valid_from": "2025-08-01"})
    assert "on this offer from 2025-07-01" in moved.text
    plain_clerk.post(url, form | stored | {"dated_prices-0-price_all_day": "0.56"})
    assert energy(bill()[0]) == [(620, "0.56")]


def test_sheets_put_contracts_on_an_offer_and_read_their_own_export(issuer):
    contract = shop(issuer)
    offers = "Oferta;Od;Cena: całodobowa, zł/kWh\nBiznes;01.07.2025;0,5000\nBiznes;01.01.2026;0,45"
    agreed = (
        f"Umowa;Od;Oferta;Notowania;Marża\n{contract};01.07.2025;Biznes;;\n{contract};01.02.2026;;RCEm;-12,5"
    )
    for sheet, text, rows in ((OfferSheet(), offers, Offer), (AgreedPricesSheet(), agreed, AgreedPrices)):
        assert sheet.import_file(text.encode()).totals["new"] == 2
        exported = sheet.workbook(sheet.rows_of(rows.objects.all()))
        assert load_workbook(io.BytesIO(exported)).active.max_row == 3
        assert sheet.import_file(exported).totals["skip"] == 2

    assert energy(bill()[0]) == [(620, "0.5000")]
    unknown = f"Umowa;Od;Oferta\n{contract};01.03.2026;Biznes\n{contract};01.04.2026;Inna"
    assert AgreedPricesSheet().import_file(unknown.encode()).has_validation_errors()
    assert AgreedPrices.objects.count() == 2


def test_a_market_price_waits_for_its_series_and_follows_its_corrections(issuer):
    indexed, plain = shop(issuer, None), shop(issuer)
    start = datetime(2025, 7, 1, tzinfo=WARSAW)
    night_and_day = np.tile([3000] * 6 + [1000] * 18, 31)
    store_profile(point=indexed.point, channel="kwh", start=start, minutes=60, watt_hours=night_and_day)
    agree(indexed, series=series_coded("rce"), margin=Decimal(80), floor=Decimal(0))
    prices = dict.fromkeys(JULY.each_day(), [-50] * 24 + [600] * 72)
    store("rce", days={day: own for day, own in prices.items() if day != JULY.end})

    run = draft()
    [problem] = run.problems.all()
    assert "“rce” has no price for 2025-07-31" in str(problem.message)
    assert remedy_for(problem).url == "/admin/tariffs/marketseries/"
    assert [one.customer for one in issue(run)] == [plain.customer]

    store("rce", days=prices)
    [invoice] = bill()
    assert energy(invoice) == [(1116, "0.38000")]  # Half the use at 0 and half at 600.
    store("rce", days={day("2025-08-01"): [1] * 96})
    store("rce", days={day("2025-08-01"): [2] * 96})
    store("rcem", months={JULY.start: 1})
    store("rcem", months={JULY.start: 2})
    assert flagged() == []

    mistake = store("rce", days={JULY.start: [None] * 24 + [1220] * 72})
    assert flagged() == [(indexed.number, 7)]
    assert recompute(invoice.settlements.get()).gross == invoice.gross
    [correction] = issue(correct(since=None))
    assert energy(correction) == [(1116, "0.39000")]  # 18 kWh × 620 / 1116 more.
    undo_version(version=mistake)
    assert [str(one.net) for one in issue(correct(since=None))] == ["-11.16"]
    assert faults() == []


def test_a_forecast_takes_the_last_known_price_and_the_cycle_settles_it(issuer):
    more = {"forecasts": True, "previous_annual_kwh": 3650}
    contract = shop(issuer, None, cycle="2m", contract=more)
    agree(contract, series=series_coded("rcem"), margin=Decimal(100))
    store("rcem", months={"2025-05": 300})

    [forecast] = bill()
    assert energy(forecast) == [(310, "0.40000")]
    store("rcem", months={"2025-06": 900, "2025-07": 400, "2025-08": 500})
    assert not correct().documents.exists()

    read(contract, "2025-08-31", all_day=620)
    [invoice] = bill("2025-08-31")
    assert energy(invoice) == [(310, "0.50000"), (310, "0.60000")]
    assert invoice.lines.filter(sets_off=forecast).exists() and faults() == []


def test_the_final_invoice_has_the_agreed_price_and_a_successor_does_not(issuer):
    contract = shop(issuer, None)
    agree(contract, offer=make_offer())
    register = contract.point.meters.get().registers.get()

    move = move_out(
        contract=contract,
        last_day=day("2025-07-10"),
        states={register: Decimal(100)},
        today=JULY.end,
        successor=Successor(make_customer(), "N1"),
    )

    assert energy(move.run.documents.get()) == [(100, "0.50")]
    assert not move.successor.agreed_prices.exists()


def test_a_discount_is_corrected_and_explained_to_the_customer(issuer, client):
    contract = shop(issuer, 1000)
    read(contract, "2025-08-31", all_day=3000)
    agreed = agree(contract, series=series_coded("rcem"), discount_percent=Decimal(10), excise_added=True)
    store("rcem", months={"2025-07": 500, "2025-08": 400})
    _july, august = bill("2025-08-31")
    agreed.discount_percent = Decimal(20)
    agreed.save()

    corrections = issue(correct(since=None))

    assert [(str(one.net), one.schema_checked) for one in corrections] == [("-50.00", True), ("-80.00", True)]
    assert list(sales.excise(issuer, Period(JULY.start, date.max)).rows) == [[5, 3, Decimal("15.00")]]
    client.force_login(login_of(contract.customer))
    page = client.get(reverse("portal:document", args=[contract.customer_id, august.pk])).text
    assert "cena rynkowa za 08.2025" in page and "rabat 10%" in page


def test_an_auditor_reads_the_prices_and_cannot_change_them(issuer, plain_clerk):
    plain_clerk.force_login(make_staff("auditor"))
    offer = make_offer()
    agreed = agree(shop(issuer), prices={"all_day": "0.61"})

    for path, price in ((f"offer/{offer.pk}", "0.50"), (f"agreedprices/{agreed.pk}", "0.61")):
        url = f"/admin/customers/{path}/change/"
        page = plain_clerk.get(url).text
        assert plain_clerk.post(url, {"price_all_day": "0.70"}).status_code == 403
        assert f"{price} zł/kWh net" in page and "price_all_day" not in page


def test_the_form_asks_only_for_the_zones_of_its_contract(issuer, plain_clerk):
    flat, zoned = shop(issuer), shop(issuer, kwh=0, group="B23")

    def asked(response):
        fields = response.context["adminform"].form.fields
        return {name.removeprefix("price_") for name in fields if name.startswith("price_")}

    assert asked(plain_clerk.get(f"{ADD}?contract={flat.pk}")) == {"all_day"}
    assert asked(plain_clerk.get(f"{ADD}?contract={zoned.pk}")) == {
        "all_day",
        "morning_peak",
        "afternoon_peak",
        "rest",
    }
    # Another contract was chosen in the open form, and nothing else was typed.
    assert {"day", "night"} < asked(plain_clerk.post(f"{ADD}?contract={flat.pk}", {"contract": zoned.pk}))
    kept = agree(flat, prices={"all_day": "0.61", "night": "0.40"})
    assert asked(plain_clerk.get(f"/admin/customers/agreedprices/{kept.pk}/change/")) == {"all_day", "night"}
