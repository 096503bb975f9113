from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.advances import draft_advance
from taryfikator.billing.ksef.xml.markup import FORBIDDEN, number, text
from taryfikator.billing.ksef.xml.sources import why_no_xml
from taryfikator.common.messages import verbatim
from taryfikator.customers.models import Customer
from tests.billing.ksef.invoicing import SUBJECT, Xml, bill_of, business, issued, item, sell
from tests.factories import bill, correct, day, household, issue, make_contract, make_customer, ppe, read
from tests.paying import pay


def total(amounts):
    return sum(map(Decimal, amounts))


def test_a_consumers_invoice(issuer):
    household(issuer)
    xml = Xml(bill(on="2025-08-04")[0])

    # 200 kWh cost 52.38, and the month 10.88 + 2.88 + 0.02 + 2.86.
    assert xml.totals == {"P_13_1": "69.02", "P_14_1": "15.87", "P_15": "84.89"}
    assert total(xml["P_11"]) == Decimal("69.02")
    assert (xml["RodzajFaktury"], xml["BrakID"], xml["NIP"]) == (["VAT"], ["1"], ["9999999999"])
    assert xml["P_1"] + xml["P_2"] + xml["P_6_Od"] + xml["P_6_Do"] == [
        "2025-08-04",
        "FV/2025/00001",
        "2025-07-01",
        "2025-07-31",
    ]
    assert xml["Termin"] + xml["NrRB"] == ["2025-08-18", "08999000000000000000000001"]
    assert xml.described("PPE") == [ppe(1)]
    assert xml.described("Zużycie") == [f"{ppe(1)}: 200 kWh od 01.07.2025 do 31.07.2025"]
    assert "(30.06.2025, " in xml.described("Wskazania licznika")[0]


def test_excise_is_stated(issuer):
    contract = make_contract(
        issuer, "C11", distribution=None, sale="srk", customer=business(), price_set="1", power_kw=10
    )
    read(contract, "2025-06-30", all_day=0)
    read(contract, "2025-07-31", all_day=1500)

    [said] = Xml(bill()[0]).described("Informacja o akcyzie")

    assert "akcyzę w kwocie 7,50 zł" in said  # 1.5 MWh at 5 zł


def test_each_row_of_a_shared_invoice_names_its_point(issuer):
    customer = business()
    for _ in range(2):
        household(issuer, customer=customer, contract={"shares_invoice": True})
    xml = Xml(bill()[0])

    assert xml.totals == {"P_13_1": "138.04", "P_14_1": "31.75", "P_15": "169.79"}
    assert xml["NrWiersza"] == xml["NrWierszaFa"]
    half = len(xml["NrWierszaFa"]) // 2
    assert xml.described("PPE") == [ppe(1)] * half + [ppe(2)] * half


def test_several_rates_with_gross_and_negative_lines(issuer):
    lines = (
        item("100"),
        item("123", gross=True),
        item("-10"),
        item("200", 5),
        item("50", 8),
        item("7", 0),
        item("10", 22),
    )
    xml = Xml(sell(issuer, *lines))

    assert xml.totals == {
        **{"P_13_1": "200.00", "P_14_1": "45.90", "P_13_2": "50.00", "P_14_2": "4.00"},
        **{"P_13_3": "200.00", "P_14_3": "10.00", "P_13_6_1": "7.00", "P_15": "516.90"},
    }
    assert (xml["P_11A"], xml["P_9B"], xml["P_11"][1]) == (["123.00"], ["123"], "-10.00")
    assert xml["P_12"] == ["23", "23", "23", "5", "8", "0 KR", "22"]


def test_an_item_outside_vat_is_added_to_the_amount_to_pay(issuer):
    xml = Xml(sell(issuer, item("100"), item("9.50", None)))

    assert xml["P_15"] + xml["Obciazenia/Kwota"] + xml["DoZaplaty"] == ["123.00", "9.50", "132.50"]


@pytest.mark.parametrize(
    ("paid", "expected"),
    [
        ("23", {"Rozliczenie": []}),
        ("123", {"Rozliczenie": []}),
        ("143", {"Odliczenia/Kwota": ["20.00"], "DoZaplaty": ["103.00"]}),
        ("300", {"SumaOdliczen": ["177.00"], "DoRozliczenia": ["54.00"], "Platnosc": []}),
    ],
)
def test_a_balance_carried_over_changes_only_the_amount_to_pay(issuer, paid, expected):
    customer = sell(issuer, on="2026-03-02").customer
    pay(issuer, customer, paid, on="2026-03-05")

    xml = Xml(sell(issuer, customer=customer, on="2026-04-02"))

    assert xml["P_15"] == ["123.00"]
    assert {path: xml[path] for path in expected} == expected


def test_forecasts_are_plain_invoices_that_their_settlement_takes_back(issuer):
    contract = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    contract.expected_uses.create(valid_from=contract.start, annual_kwh=1825)
    read(contract, "2025-06-30", all_day=0)
    forecasts = [Xml(one) for one in bill("2025-11-30")]
    read(contract, "2025-12-31", all_day=1000)
    settlement = Xml(bill("2025-12-31")[0])

    assert forecasts[0].totals == {"P_13_1": "54.84", "P_14_1": "12.61", "P_15": "67.45"}
    assert forecasts[0].described("Prognoza")
    assert [xml["RodzajFaktury"] for xml in (forecasts[0], settlement)] == [["VAT"], ["VAT"]]
    # 1000 kWh cost 261.90, and six months 109.92.
    assert total(xml.totals["P_13_1"] for xml in (*forecasts, settlement)) == Decimal("371.82")
    assert total(settlement["P_11"]) == total(settlement["P_13_1"])
    assert "-54.84" in settlement["P_11"]


def test_a_correction_states_before_and_after_and_totals_the_difference(issuer):
    contract = household(issuer, customer=business())
    bill()
    read(contract, "2025-07-31", all_day=1300)
    Customer.objects.update(street="ul. Nowa 2")
    xml = Xml(issue(correct(), on="2025-08-10")[0])

    # 100 kWh more, at 0.2619.
    assert xml.totals == {"P_13_1": "26.19", "P_14_1": "6.03", "P_15": "32.22"}
    before = len(xml["StanPrzed"])
    assert (total(xml["P_11"][:before]), total(xml["P_11"][before:])) == (Decimal("69.02"), Decimal("95.21"))
    assert xml["RodzajFaktury"] + xml["PrzyczynaKorekty"] == ["KOR", "Błędny odczyt"]
    assert xml["NrFaKorygowanej"] + xml["DataWystFaKorygowanej"] + xml["NrKSeFN"] == [
        "FV/2025/00001",
        "2025-07-31",
        "1",
    ]
    assert xml["Podmiot2/Adres/AdresL1"] + xml["Podmiot2K/Adres/AdresL1"] == ["ul. Nowa 2", "ul. Testowa 1"]


def test_a_correction_to_zero_keeps_the_wrong_nip(issuer):
    original = sell(issuer)
    Customer.objects.update(nip="2222222222")

    xml = Xml(issued(correct_one_off(original=original, reason=verbatim("x" * 300))))

    assert (xml["NIP"], xml["P_15"], xml["Podmiot2K"]) == (["9999999999", "1111111111"], ["-123.00"], [])


def test_an_advance_its_final_invoice_and_their_corrections(issuer):
    customer, fee = business(), item("1000")
    terms = {"vat_rate": Decimal(23), "subject": SUBJECT, "day": day("2026-03-02"), "order": bill_of(fee)}
    advance, unused = (
        issued(draft_advance(issuer=issuer, customer=customer, gross=Decimal(246), **terms)) for _ in "12"
    )
    final = sell(issuer, fee, customer=customer, advances=[advance])
    lower = issued(correct_one_off(original=final, reason=SUBJECT, bill=bill_of(item("900"))))
    lowest = issued(correct_one_off(original=final, reason=SUBJECT, bill=bill_of(item("800"))))
    returned = issued(correct_one_off(original=unused, reason=SUBJECT))
    advance_number = advance.number
    advance, final, lower, lowest, returned = map(Xml, (advance, final, lower, lowest, returned))

    assert [xml["RodzajFaktury"][0] for xml in (advance, final, lower, returned)] == [
        "ZAL",
        "ROZ",
        "KOR_ROZ",
        "KOR_ZAL",
    ]
    assert advance.totals == {"P_13_1": "200.00", "P_14_1": "46.00", "P_15": "246.00"}
    assert advance["WartoscZamowienia"] + advance["P_11NettoZ"] + advance["P_11VatZ"] == [
        "1230.00",
        "1000.00",
        "230.00",
    ]
    assert final.totals == {"P_13_1": "800.00", "P_14_1": "184.00", "P_15": "984.00"}
    assert (final["P_11"], final["NrFaZaliczkowej"]) == (["1000.00"], [advance_number])
    assert lower["P_15"] + lower["P_15ZK"] + lowest["P_15ZK"] == ["-123.00", "984.00", "861.00"]
    assert returned["P_15"] + returned["P_15ZK"] + returned["StanPrzedZ"] == ["-246.00", "246.00", "1"]


def test_what_does_not_belong_says_why(issuer):
    old = sell(issuer, item("1", 22, on="2005-12-31"), on="2006-01-02")
    first_allowed = sell(issuer, item("1", 22, on="2006-01-01"), on="2006-01-02")

    assert "no dates before 2006-01-01" in str(why_no_xml(old))
    assert Xml(first_allowed)["P_6"] == ["2006-01-01"]
    assert "not an invoice" in str(why_no_xml(sell(issuer, item("1", None), kind="debit_note")))
    assert "subject to VAT" in str(why_no_xml(sell(issuer, item("1", None))))


def test_users_text_stays_text(issuer):
    name = "A & B </Nazwa><?x?> ]]> „Żółć”"
    xml = Xml(
        sell(issuer, item("1", name=verbatim("a\x0b<b>\x91" + "c" * 600)), customer=make_customer(name=name))
    )

    assert xml["Nazwa"][1] == name
    assert xml["P_7"] == ["a <b> " + "c" * 505 + "…"]


@given(st.text(st.characters()))
def test_any_text_is_well_formed(value):
    assert not FORBIDDEN.search(etree.fromstring(f"<a>{text(value)}</a>".encode()).text or "")


@pytest.mark.parametrize(
    ("value", "spelled"), [("100", "100"), ("0.15500", "0.155"), ("-0.00", "0"), ("1e-8", "0.00000001")]
)
def test_numbers_have_no_exponent(value, spelled):
    assert number(Decimal(value)) == spelled
