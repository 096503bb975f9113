"""Charges and rebates on a contract, invoices written by hand, and corrections of another system's."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.urls import reverse
from django.utils import timezone
from lxml import etree

from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.by_hand.sheets import WrittenSheet
from taryfikator.billing.by_hand.writing import WrittenLine, correct_outside_invoice, write_invoice
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.models import Document, OutsideInvoice
from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.items.sheets import ItemSheet
from taryfikator.billing.ledger.entries import record_opening_balance
from taryfikator.billing.moving.handover import move_out
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports.jpk import write_jpk
from taryfikator.billing.reports.sales import vat_register
from taryfikator.common.periods import Period
from taryfikator.customers.models import Register
from taryfikator.tariffs.models import Company
from tests.billing.ksef.invoicing import Xml, business, issued
from tests.factories import (
    bill,
    correct,
    day,
    draft,
    faults,
    household,
    issue,
    make_contract,
    pdf_text,
    read,
    totals,
)
from tests.portal.visiting import Visit

BASIS = "art. 43 ust. 1 pkt 36 ustawy o VAT"


def item(contract, name, price, start="2025-07-01", end=None, **fields):
    return ContractItem.objects.create(
        contract=contract, name=name, price=Decimal(price), start=day(start), end=day(end), **fields
    )


def items_on(document):
    return [(str(line.name), str(line.amount)) for line in document.lines.filter(code="other_item")]


def rows(prefix, *lines):
    usual = {"quantity": "1", "unit": "each", "vat": "23"}
    form = {f"{prefix}-TOTAL_FORMS": len(lines) + 1, f"{prefix}-INITIAL_FORMS": 0}
    for place, line in enumerate([*lines, {}]):
        form |= {f"{prefix}-{place}-{name}": value for name, value in (usual | line).items()}
    return form


def write(clerk, page, form, *arguments):
    """Saves the form, and issues its draft."""
    response = clerk.post(reverse(f"admin:billing_writteninvoice_{page}", args=arguments), form)
    assert response.status_code == 302, [
        response.context["form"].errors,
        response.context["tables"][0][1].errors,
    ]
    assert clerk.get(response.url).status_code == 200
    clerk.post(reverse("admin:billing_document_issue", args=[Document.objects.latest("pk").pk]))
    return Document.objects.get(pk=Document.objects.latest("pk").pk, status="issued")


def test_a_contracts_items_from_entry_to_a_valid_invoice_and_its_correction(issuer, clerk):
    contract = household(issuer, customer=business())
    for fields in (
        {"name": "Najem", "price": "310", "start": "2025-07-22", "vat": "exempt", "exemption": BASIS},
        {"name": "Rabat", "price": "-10", "charged": "whole_months"},
        {"name": "Kaucja", "price": "50", "charged": "once", "vat": "outside"},
        {
            "name": "Woda",
            "price": "10.80",
            "quantity": 2,
            "charged": "once",
            "vat": "8",
            "includes_vat": "on",
        },
    ):
        form = {
            "contract": contract.pk,
            "charged": "by_days",
            "start": "2025-07-15",
            "quantity": 1,
            "vat": "23",
        }
        assert clerk.post(reverse("admin:billing_contractitem_add"), form | fields).status_code == 302
    [invoice] = bill()

    assert dict(items_on(invoice)) == {
        "Najem": "100.00",
        "Rabat": "-10.00",
        "Kaucja": "50.00",
        "Woda": "21.60",
    }
    xml = Xml(invoice)
    assert [xml.totals[name] for name in ("P_13_2", "P_14_2", "P_13_7")] == ["20.00", "1.60", "100.00"]
    assert (xml["P_19A"], xml["Obciazenia/Kwota"], "zw" in xml["P_12"]) == ([BASIS], ["50.00"], True)
    assert BASIS in pdf_text(pdf_of(invoice))

    rent = contract.items.get(name="Najem")
    rent.start = date(2025, 7, 27)
    rent.save()
    [correction] = issue(correct(since=None))

    assert totals(correction) == ("-50.00", "0.00", "-50.00")
    assert (Xml(correction).totals["P_13_7"], Xml(correction)["RodzajFaktury"]) == ("-50.00", ["KOR"])
    assert faults() == []


def test_a_whole_month_is_charged_once_when_two_invoices_share_it(issuer):
    contract = make_contract(issuer, contract={"reading_day": 15})
    for place, on in enumerate(("2025-06-30", "2025-07-15", "2025-08-15", "2025-09-15")):
        read(contract, on, all_day=100 * place)
    item(contract, "Serwis", "31", "2025-07-20", "2025-08-20", charged="whole_months")
    item(contract, "Dzierżawa", "31", "2025-07-20", "2025-08-20")

    assert [dict(items_on(one)) for one in bill("2025-09-15")] == [
        {},
        {"Serwis": "62.00", "Dzierżawa": "27.00"},
        {"Dzierżawa": "5.00"},
    ]


def test_a_forecast_holds_what_recurs_and_the_settlement_bills_all_once(issuer):
    contract = make_contract(issuer, cycle="6m", contract={"forecasts": True, "previous_annual_kwh": 2000})
    read(contract, "2025-06-30", all_day=0)
    item(contract, "Serwis", "20", vat="8")
    item(contract, "Najem", "100", vat="exempt", exemption=BASIS)
    item(contract, "Montaż", "70", charged="once")
    [forecast] = bill()
    read(contract, "2025-12-31", all_day=400)
    [invoice] = bill("2025-12-31")

    assert items_on(forecast) == [("Serwis", "20.00")]
    assert dict(items_on(invoice)) == {"Serwis": "120.00", "Najem": "600.00", "Montaż": "70.00"}
    assert Xml(invoice).totals["P_13_2"] == "100.00"
    assert faults() == []


def test_moving_out_ends_what_recurs_and_bills_what_was_still_to_come(issuer):
    contract = make_contract(issuer)
    read(contract, "2025-06-30", all_day=0)
    item(contract, "Serwis", "31")
    item(contract, "Montaż", "70", "2025-08-10", charged="once")
    last_day = date(2025, 7, 10)
    move = move_out(
        contract=contract, last_day=last_day, states={Register.objects.get(): Decimal(50)}, today=last_day
    )

    assert dict(items_on(move.run.documents.get())) == {"Serwis": "10.00", "Montaż": "70.00"}


def test_a_late_item_redrafts_a_draft_and_an_end_flags_only_later_days(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    run = draft("2025-08-31")
    service = item(contract, "Serwis", "20")
    assert issue(run) == []
    assert [items_on(one) for one in issue(run)] == [[("Serwis", "20.00")]] * 2

    service.end = date(2025, 7, 31)
    service.save()
    flag_changed_invoices()
    assert [flag.settlement.start for flag in open_flags()] == [date(2025, 8, 1)]


@pytest.mark.parametrize(
    "fields",
    [
        {"vat": "exempt"},
        {"exemption": BASIS},
        {"quantity": 0},
        {"price": 10**9},
        {"name": "Serwis", "start": date(2025, 8, 1)},
        {"charged": "once", "start": date(2025, 6, 1)},
    ],
)
def test_a_slip_in_an_item_is_refused(issuer, fields):
    contract = household(issuer)
    item(contract, "Serwis", "20")
    sound = {"contract": contract, "name": "Inna", "price": 5, "start": date(2025, 7, 1)}
    ContractItem(**sound).full_clean()
    with pytest.raises(ValidationError):
        ContractItem(**sound | fields).full_clean()


def test_items_are_imported_and_exported(issuer):
    number = household(issuer).number
    table = (
        "Umowa;Nazwa;Naliczana;Od;Cena;VAT;Podstawa prawna zwolnienia\n"
        f"{number};Rabat;jednorazowo;01.07.2025;-12,50;23%;\n"
        f"{number};Najem;co miesiąc, według dni;01.07.2025;1 200,00;zw;{BASIS}\n"
    )
    sheet = ItemSheet()
    assert sheet.import_file(table.encode()).totals["new"] == 2
    assert list(ContractItem.objects.values_list("price", "vat")) == [
        (Decimal("-12.5"), "23"),
        (1200, "exempt"),
    ]
    assert sheet.import_file(sheet.workbook(sheet.rows_of(ContractItem.objects.all()))).totals["skip"] == 2


def test_an_invoice_by_hand_from_entry_to_a_valid_invoice_and_its_corrections(issuer, clerk):
    customer = business()
    head = {"customer": customer.pk, "issuer": issuer.pk, "start": "2026-03-02", "subject": "Remont <i>"}
    work = {"name": "Robocizna & dojazd", "price": "80", "quantity": "2.5", "unit": "hour"}
    others = (
        {"name": "Najem", "price": "100", "vat": "exempt", "exemption": BASIS},
        {"name": "Eksport", "price": "40", "vat": "0"},
        {"name": "Kaucja", "price": "30", "vat": "outside"},
    )
    invoice = write(clerk, "write", head | rows("lines", work, *others))

    assert invoice.number.startswith("FV/") and totals(invoice) == ("370.00", "46.00", "416.00")
    assert Xml(invoice).totals == {
        "P_13_1": "200.00",
        "P_14_1": "46.00",
        "P_13_6_1": "40.00",
        "P_13_7": "100.00",
        "P_15": "386.00",
    }
    assert invoice.delivery and invoice.ledger_entry.amount == 416
    shown = Visit(customer).get("document", invoice.pk).text
    assert all(text in shown for text in ("Remont &lt;i&gt;", "Robocizna &amp; dojazd", BASIS, "416.00"))

    form = {"start": "2026-03-02", "reason": "Zła stawka"} | rows("lines", work | {"vat": "8"}, *others)
    correction = write(clerk, "rewrite", form, invoice.pk)
    xml = Xml(correction)
    assert (xml["NrFaKorygowanej"], xml.totals["P_14_1"], xml.totals["P_14_2"]) == (
        [invoice.number],
        "-46.00",
        "16.00",
    )
    again = clerk.post(reverse("admin:billing_writteninvoice_rewrite", args=[invoice.pk]), form)
    assert "This would change nothing." in again.text

    to_zero = write(
        clerk, "rewrite", {"start": "2026-03-02", "reason": "Pomyłka"} | rows("lines"), correction.pk
    )
    assert (to_zero.corrects_id, Xml(to_zero).totals["P_15"]) == (invoice.pk, "-356.00")
    assert customer.ledger_entries.aggregate(sum=Sum("amount"))["sum"] == 0
    assert faults() == []


def test_a_draft_is_edited_and_the_form_keeps_what_was_typed(issuer, clerk):
    head = {"customer": business().pk, "issuer": issuer.pk, "start": "2026-03-02"}
    url, line = reverse("admin:billing_writteninvoice_write"), {"name": "Plomba", "price": "10"}

    longer = clerk.post(url, head | rows("lines", line) | {"more": ""})
    assert len(longer.context["tables"][0][1].forms) == 5 and 'value="Plomba"' in longer.text
    assert "less than nothing" in clerk.post(url, head | rows("lines", line | {"price": "-1"})).text
    assert "at least one line" in clerk.post(url, head | rows("lines")).text
    assert "legal basis" in str(
        clerk.post(url, head | rows("lines", line | {"vat": "exempt"})).context["tables"][0][1].errors
    )
    assert not Document.objects.exists()

    clerk.post(url, head | rows("lines", line))
    first = Document.objects.get().pk
    assert 'value="Plomba"' in clerk.get(reverse("admin:billing_writteninvoice_rewrite", args=[first])).text
    invoice = write(clerk, "rewrite", head | rows("lines", line | {"price": "20"}), first)
    assert list(Document.objects.all()) == [invoice] and invoice.net == 20


def test_an_old_systems_invoice_is_corrected_and_that_is_undone(issuer, clerk):
    ksef_number = "9999999999-20260205-0100001AF629-AF"
    head = {
        **{"customer": business().pk, "issuer": issuer.pk, "start": "2026-01-01", "end": "2026-01-31"},
        **{
            "number": "E/12/2026",
            "issued_on": "2026-02-05",
            "ksef_number": ksef_number,
            "reason": "Zły odczyt",
        },
    }
    was, right = (
        {"name": "Energia", "price": "0.5001", "unit": "kWh", "quantity": kwh} for kwh in (201, 100)
    )
    form = head | rows("was", was) | rows("lines", right)
    correction = write(clerk, "correct_outside", form)

    # 100.52 with 23.12 of VAT, against 50.01 with 11.50.
    assert correction.number.startswith("FK/") and totals(correction) == ("-50.51", "-11.62", "-62.13")
    xml = Xml(correction)
    assert (xml["RodzajFaktury"], xml["NrFaKorygowanej"]) == (["KOR"], ["E/12/2026"])
    assert (xml["NrKSeFFaKorygowanej"], xml["StanPrzed"]) == ([ksef_number], ["1"])
    assert "E/12/2026" in pdf_text(pdf_of(correction))
    assert "E/12/2026" in Visit(correction.customer).get("document", correction.pk).text
    twice = clerk.post(reverse("admin:billing_writteninvoice_correct_outside"), form)
    assert "has already made this correction" in twice.text

    undone = write(clerk, "rewrite", head | rows("was", right) | rows("lines", was), correction.pk)
    assert undone.gross == -correction.gross
    assert faults() == []


def test_a_sheet_of_lines_becomes_drafts_once(issuer):
    number = business().number
    table = (
        "Klient;Data;Nazwa;Cena;VAT\n"
        f"{number};02.03.2026;Plomba;10;23\n{number};02.03.2026;Woda;5;8%\n{number};03.03.2026;Plomba;10;23\n"
    )
    sheet = WrittenSheet()
    assert sheet.import_file(table.encode()).totals["new"] == 3
    assert [str(one.gross) for one in WrittenInvoice.objects.order_by("start")] == ["17.70", "12.30"]
    assert sheet.import_file(sheet.workbook(sheet.rows_of(WrittenInvoice.objects.all()))).totals["skip"] == 3


def test_a_sheet_drafts_nothing_for_a_company_that_issues_no_invoices(issuer):
    Company.objects.create(slug="operator", name="Operator", issues_invoices=False)
    sheet = WrittenSheet()
    table = f"Klient;Data;Nazwa;Cena;VAT;issuer\n{business().number};02.03.2026;Plomba;10;23;operator\n"
    assert sheet.import_file(table.encode()).has_validation_errors()
    assert not WrittenInvoice.objects.exists()
    assert sheet.import_file(table.replace("operator", issuer.slug).encode()).totals["new"] == 1


def lower_an_old_invoice(issuer, customer):
    """By 40 zł and its VAT."""
    draft = correct_outside_invoice(
        issuer=issuer,
        customer=customer,
        invoice=OutsideInvoice("E/2", date(2026, 2, 5)),
        days=Period(date(2026, 1, 1), date(2026, 1, 31)),
        reason="Zły odczyt",
        was=[WrittenLine("Energia", Decimal(100))],
        lines=[WrittenLine("Energia", Decimal(60))],
        today=date(2026, 3, 10),
    )
    return issued(draft, "2026-03-10")


def test_an_old_invoices_correction_lowers_that_debt_and_not_the_oldest(issuer):
    account = {"customer": business(), "issuer": issuer, "amount": Decimal(123), "day": date(2026, 2, 28)}
    for number, due_on in (("E/1", date(2026, 1, 20)), ("e/2", date(2026, 2, 20))):
        record_opening_balance(**account, due_on=due_on, reference=number)
    lower_an_old_invoice(issuer, account["customer"])

    debts = account["customer"].ledger_entries.order_by("pk").values_list("remaining", flat=True)
    assert list(map(str, debts)) == ["123.00", "73.80", "0.00"]
    assert faults() == []


def test_the_register_and_the_jpk_know_exempt_sales_buyers_abroad_and_old_invoices(issuer):
    customer = business(nip="", country="DE", tax_id="DE136695976")
    lines = [
        WrittenLine("Najem", Decimal(100), "exempt", exemption=BASIS),
        WrittenLine("Eksport", Decimal(40), "0"),
        WrittenLine("Kaucja", Decimal(30), "outside"),
    ]
    sold_on, march = date(2026, 3, 30), Period(date(2026, 3, 1), date(2026, 3, 31))
    issued(
        write_invoice(issuer=issuer, customer=customer, days=Period(sold_on, sold_on), lines=lines),
        "2026-04-02",
    )
    lower_an_old_invoice(issuer, customer)

    root = etree.fromstring(write_jpk(issuer, march, now=timezone.now()))
    old, sale = (
        {etree.QName(one).localname: one.text for one in row} for row in root.iter("{*}SprzedazWiersz")
    )
    assert {name: sale[name] for name in sale if name.startswith("K_")} == {"K_10": "100.00", "K_13": "40.00"}
    assert (sale["KodKrajuNadaniaTIN"], sale["NrKontrahenta"]) == ("DE", "136695976")
    assert (old["K_19"], old["K_20"]) == ("-40.00", "-9.20")
    register = vat_register(issuer, march)
    old, sale = (dict(zip(register.headings, row, strict=True)) for row in register.rows)
    assert (sale["NIP"], sale["zw."], sale["netto 0%"], sale["brutto"]) == ("DE136695976", 100, 40, 170)
    assert "E/2" in old.values()
