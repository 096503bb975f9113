"""Invoices written into shared layouts, against the same invoices laid out in full."""

import io
import re

import pytest
from pypdf import PdfReader

from taryfikator.billing.ksef.printed_codes import marking_of
from taryfikator.billing.models import StoredPdf
from taryfikator.billing.printing.pdfs import html_of, pdf_of, pdfs_of
from taryfikator.common.messages import verbatim
from taryfikator.common.typesetting import documents, layouts, portions, strips
from taryfikator.common.typesetting.documents import from_full_layout, from_shared_layouts, typeset
from taryfikator.common.typesetting.markup import Unfit
from taryfikator.common.typesetting.merging import merge_for_both_sides
from taryfikator.demo.cast import Account
from taryfikator.demo.tariffs import load_operator
from tests.billing.ksef.invoicing import item, sell
from tests.billing.printing.looking import differences, outline, pictures, scanned
from tests.billing.printing.varied import Town, give_ksef_numbers
from tests.factories import bill, correct, draft, household, issue, make_customer, pdf_text, read

LONG_NAME = (
    "Samodzielny Publiczny Zespół Zakładów Opieki Zdrowotnej im. Świętej Małgorzaty "
    "Brzęczyszczykiewicz-Źdźbło w Chrząszczyżewoszycach, powiat łękołodzki"
)


def html(document):
    return html_of(document, marking_of(document))


def both_ways(document):
    """Gives the PDF, having found it the same as a full layout's."""
    shared = from_shared_layouts(html(document))
    assert differences(shared, from_full_layout(html(document))) == []
    return shared


def page_texts(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def services(issuer, count, **customer):
    lines = [item(f"{number}.50", name=verbatim(f"Usługa nr {number}.")) for number in range(1, count + 1)]
    return sell(issuer, *lines, customer=make_customer(**customer), on="2026-03-02")


def page(body):
    return f'<!DOCTYPE html><html lang="pl"><head><title>T</title></head><body><h1>T</h1>{body}</body></html>'


def test_prosumers_debts_several_points_and_ksef_codes_look_the_same(db):
    town = Town(load_operator())
    firm = make_customer(name=LONG_NAME, kind="business", nip="1111111111", **town.address("postal_"))
    for group, power in (("C21", 60), ("C12a", 16), ("C11", 12)):
        town.add_contract(firm, Account(0, "", group, 20_000, {"power_kw": power}))
    for scheme, group in (("net_billing_monthly", "G11"), ("net_metering", "G12")):
        terms = {"phases": 3, "prosumer": True, "settlement": scheme, "installed_kw": 6}
        town.add_contract(make_customer(name=town.person()), Account(0, "", group, 3000, terms))
    town.add_customer()
    invoices = town.bill(paying=0.5)
    give_ksef_numbers(invoices[:2])

    pdfs = [both_ways(invoice) for invoice in invoices]

    text = " ".join(map(pdf_text, pdfs))
    for shown in ("Depozyt prosumencki", "Magazyn energii", "Numer KSeF", "Zużycie w miesiącach", LONG_NAME):
        assert shown in text
    assert any(invoice.unpaid for invoice in invoices)
    assert len(page_texts(pdfs[0])) > 2


def test_a_draft_and_a_correction_look_the_same(issuer):
    contract = household(issuer)
    run = draft()
    assert "To jest projekt" in pdf_text(both_ways(run.documents.get()))
    issue(run)
    read(contract, "2025-07-31", all_day=1100)

    [correction] = issue(correct(), "2025-08-20")

    assert "Błędny odczyt" in pdf_text(both_ways(correction))


@pytest.mark.parametrize(
    "name",
    [
        '<b>Kot</b> & "Pies" </td><svg> (a\\b) {page} &amp; O\'Hara',
        "Jürgen Šťastný-Nguyễn, Offset  Kraft €",
        "Bezspacji" * 12,
    ],
)
def test_any_name_looks_the_same_and_can_be_searched_for(issuer, name):
    pdf = both_ways(services(issuer, 1, name=name))

    assert name.replace(" ", "") in pdf_text(pdf).replace(" ", "")


def test_a_table_runs_over_pages_under_its_head(issuer):
    texts = page_texts(both_ways(services(issuer, 50)))

    assert [text.count("Podstawa") for text in texts] == [1, 1]
    assert re.findall(r"nr (\d+)\.", "".join(texts)) == [str(number) for number in range(1, 51)]
    assert texts[1].rstrip().endswith("2 / 2")


def test_a_heading_moves_to_the_next_page_with_the_first_row():
    table = '<table class="data"><thead><tr><th>Głowa</th></tr></thead><tbody>{}</tbody></table>'
    source = page(
        table.format("<tr><td>a</td></tr>" * 45) + "<h2>Dalej</h2>" + table.format("<tr><td>b</td></tr>")
    )

    shared = from_shared_layouts(source)

    assert differences(shared, from_full_layout(source)) == []
    assert outline(shared) == [(0, "T", 0), (1, "Dalej", 1)]


def test_the_comparison_notices_one_wrong_digit_and_a_missing_rule():
    right = from_shared_layouts(page('<p class="preview">123,45</p>'))

    assert differences(right, from_shared_layouts(page('<p class="preview">123,46</p>')))
    assert "pixel" in differences(right, from_shared_layouts(page("<p>123,45</p>")))[-1]


@pytest.mark.parametrize("name", ["ნინო Kowalska", "Zo\u0301łw", "Mię\u00adkki", "Lewo\u202eprawo"])
def test_a_name_that_the_font_cannot_set_gets_a_full_layout(issuer, name):
    invoice = services(issuer, 1, name=name)
    with pytest.raises(Unfit, match="outside the font"):
        from_shared_layouts(html(invoice))

    assert PdfReader(io.BytesIO(pdf_of(invoice))).metadata.producer.startswith("WeasyPrint")


@pytest.mark.parametrize(
    "body",
    [
        "<p>Tekst <em>pochyły</em></p>",
        '<p style="color: red">Tekst</p>',
        "Tekst <p>obok</p>",
        '<div class="letter"><p>Tekst\nw wierszach</p></div>',
        '<div class="qr">Tekst<svg viewBox="0 0 9 9"><circle r="4"/></svg></div>',
        f"<p>{'Tekst<br>' * 70}</p>",
        f"<p>{'Tekst<br>' * 40}</p>" * 2,
    ],
    ids=["element", "attribute", "loose text", "style", "picture", "long block", "divided block"],
)
def test_whatever_else_does_not_fit_gets_a_full_layout(body):
    with pytest.raises(Unfit):
        from_shared_layouts(page(body))

    assert "Tekst" in pdf_text(typeset(page(body)))


def test_a_long_full_layout_is_made_in_portions_and_numbered_through(issuer, monkeypatch):
    monkeypatch.setattr(documents, "PORTION", 3000)
    monkeypatch.setattr(portions, "PORTION", 3000)
    monkeypatch.setattr(portions, "MOST_ROWS", 12)
    invoice = services(issuer, 24, name="ნინო")

    pdf = pdf_of(invoice)

    texts = page_texts(pdf)
    assert len(texts) > 1
    assert re.findall(r"nr (\d+)\.", "".join(texts)) == [str(number) for number in range(1, 25)]
    for number, text in enumerate(texts, 1):
        assert f"{invoice} {number} / {len(texts)}" in " ".join(text.split())
    assert outline(pdf)[0] == (0, str(invoice), 0)


def test_a_scanner_reads_the_transfer_and_the_ksef_code(issuer):
    invoice = sell(issuer, item("100"), on="2026-03-02")
    give_ksef_numbers([invoice])

    transfer, link = scanned(pdf_of(invoice))

    assert transfer == f"9999999999|PL|{invoice.pay_to}|012300|Galeria Testowa Sp.|{invoice.number}|||"
    assert link.startswith("https://qr.ksef.mf.gov.pl/invoice/9999999999/02-03-2026/")


def test_a_layout_is_shared_and_holds_nothing_of_its_first_customer(issuer, monkeypatch):
    def forget():
        layouts.layout_of.cache_clear()
        strips.fill.cache_clear()

    def lay_out(source, *style):
        laid_out.append(source)
        return really_lay_out(source, *style)

    household(issuer, 123, customer=make_customer(name="Zoë Pierwsza", street="ul. Tajna 7"))
    household(issuer, 456, customer=make_customer(name="Jan Drugi"))
    first, second = invoices = bill()
    give_ksef_numbers(invoices)
    forget()
    alone = typeset(html(second))
    forget()
    laid_out, really_lay_out = [], layouts.lay_out
    monkeypatch.setattr(layouts, "lay_out", lay_out)

    typeset(html(first))

    assert {text for source in laid_out for text in re.sub("<[^>]*>", " ", source).split()} == set()
    assert not re.search("href|aria-label|<path|<rect", "".join(laid_out))
    laid_out.clear()
    assert typeset(html(second)) == alone
    assert laid_out == []
    assert PdfReader(io.BytesIO(alone)).metadata.title == outline(alone)[0][1] == str(second)


def test_a_file_is_small_and_embeds_its_fonts(issuer):
    household(issuer)
    pdf = pdf_of(bill()[0])

    fonts = PdfReader(io.BytesIO(pdf), strict=True).pages[0]["/Resources"]["/Font"]
    programs = [
        fonts[key]["/DescendantFonts"][0]["/FontDescriptor"]["/FontFile2"].get_data() for key in fonts
    ]
    assert [program[:4] for program in programs] == [b"\0\1\0\0"] * 2
    assert len(pdf) < 32_000


def test_merging_keeps_each_page_and_stores_a_shared_font_once(issuer):
    pdfs = [pdf_of(services(issuer, 1, name=name)) for name in ("Anna", "Zoë", "ნინო", "Piotr")]

    merged = merge_for_both_sides(pdfs)

    pages = pictures(merged, 1)
    assert len(pages) == 7
    assert [one.tobytes() for one in pages[::2]] == [pictures(pdf, 1)[0].tobytes() for pdf in pdfs]
    fonts = [one["/Resources"]["/Font"] for one in PdfReader(io.BytesIO(merged)).pages[::2]]
    anna, zoe, _, piotr = ([one.idnum for one in dict.values(its)] for its in fonts)
    assert anna == piotr != zoe


def test_many_at_once_are_the_same_files_and_leave_stored_ones_alone(issuer, django_assert_max_num_queries):
    for kwh in (100, 200, 300):
        household(issuer, kwh)
    invoices = bill()
    give_ksef_numbers(invoices[:1])
    stored = pdf_of(invoices[1])
    ids = [invoice.pk for invoice in reversed(invoices)]

    pdfs = list(pdfs_of(ids))

    assert pdfs == [typeset(html(invoices[2])), stored, typeset(html(invoices[0]))]
    assert [pdf_of(invoice) for invoice in reversed(invoices)] == pdfs
    assert StoredPdf.objects.count() == 3
    with django_assert_max_num_queries(3):
        assert list(pdfs_of(ids)) == pdfs
