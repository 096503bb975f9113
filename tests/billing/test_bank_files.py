"""Each bank's way of writing a transfer. The files are made up."""

from contextlib import suppress
from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.billing.bank.reading import read_statements
from taryfikator.common.errors import Refusal
from taryfikator.config.management.commands.inspect_file import describe_file
from tests.bank_files import HISTORY, PAYERS, VIRTUAL, camt, elixir, entry, sta, transfer, workbook
from tests.heavy_files import zip_of
from tests.paying import OWN_ACCOUNT

TITLE, NAME = "Za prąd FV/2025/00017", "Ewa Śląska"
FILLED = "\n".join(f"~{number}" for number in range(22, 26))
FILES = {
    "Alior": sta(
        f"0510<00Wpływ<101\n<20{TITLE}\n<2620250811\n<27{NAME}\n<28\n<29Polna 2\n<32Ewa\n<38{PAYERS}"
    ),
    "Nest": sta(f"051<00Wpływ\n<20{TITLE}\n<27{NAME}\n<32\n<38{PAYERS}"),
    "Pocztowy": sta(
        f"\n<0020250811 C\n<20{TITLE}\n<27Nasza Spółka\n<31{PAYERS}\n<32{NAME}\n<38{OWN_ACCOUNT}", code=""
    ),
    "Santander": sta(f"51AB?00WPŁYW?20Za prąd FV/2025/0?210017?\n32{NAME}?38PL{PAYERS[:9]}\n{PAYERS[9:]}"),
    "PKO": sta(f"020~00152\n~20Za prąd\n~21FV/2025/00017\n{FILLED}\n~32{NAME}\n~38PL{PAYERS}"),
    "mBank, no end": sta(f"911 WPŁYW; Z RACH.: {PAYERS}; OD: {NAME}; TYT.: {TITLE}", end="-"),
    "camt.052": camt(entry("12.5", transfer("12.5", TITLE)), kind="052"),
    "camt.054": camt(entry("12.50", transfer("12.50", TITLE)), kind="054"),
    "Elixir": elixir(1250, TITLE),
}


def read_one(text, encoding="utf-8"):
    [statement] = read_statements(text.encode(encoding))
    [movement] = statement.movements
    return movement


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859-2", "cp852", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("bank", FILES)
def test_each_bank_tells_the_same_transfer(bank, encoding):
    one = read_one(FILES[bank].replace("\n", "\r\n"), encoding)
    assert (str(one.day), str(one.amount), *one[2:5]) == ("2025-08-11", "12.50", NAME, TITLE, PAYERS)


def test_pko_keeps_a_word_cut_at_full_width_and_gives_the_individual_account():
    one = read_one(sta(f"020~00152\n~20OPLATA ZA ENERGIE FV/2025/0\n~210017\n{FILLED}\n~63SWRK {VIRTUAL}"))
    assert (one.title, one.paid_to) == ("OPLATA ZA ENERGIE FV/2025/00017", VIRTUAL)


@pytest.mark.parametrize(
    ("details", "title"),
    [
        ("911 WPŁYW; TYT.: CZY TO ZA LIPIEC?20 ZŁ <30", "CZY TO ZA LIPIEC?20 ZŁ <30"),
        ("51AB?00WPŁYW?20RATA?2025?32EWA", "RATA?2025"),
        ("020~00152~20WPŁATA Z GODZ. 12\n:20:15 ZA PRĄD", "WPŁATA Z GODZ. 12:20:15 ZA PRĄD"),
        ("020~00152~20GODZ. 12\n:25:15", "GODZ. 12:25:15"),
    ],
)
def test_a_payers_own_marks_stay_in_the_title(details, title):
    assert read_one(sta(details)).title == title


@pytest.mark.parametrize(("title", "encoding"), [("za prąd", "cp852"), ("ZA PRĄD", "cp1250")])
def test_one_polish_letter_is_enough_to_tell_the_code_page(title, encoding):
    assert read_one(sta(f"034~00PRZELEW~20{title}"), encoding).title == title
    table = f"Data;Kwota;Opis\n2025-08-11;1,00;{title}".encode(encoding)
    assert describe_file(table)["statements"][0]["entries"][0]["title"] == title


def test_camt_gives_structured_references_and_each_transfer_of_a_batch():
    numbers = "<Strd><RfrdDocInf><Nb>FV/1</Nb></RfrdDocInf></Strd><Strd><CdtrRefInf><Ref>FV/2</Ref></CdtrRefInf></Strd>"
    first = transfer("10", "Prąd").replace("</RmtInf>", f"{numbers}</RmtInf>")
    second = '<TxDtls><AmtDtls><InstdAmt><Amt Ccy="PLN">20</Amt></InstdAmt></AmtDtls></TxDtls>'
    [statement] = read_statements(camt(entry("30", first + second), kind="054").encode())
    assert [(one.amount, one.title) for one in statement.movements] == [(10, "Prąd FV/1 FV/2"), (20, "")]
    assert not statement.balanced


def test_a_report_for_each_entry_is_one_history():
    same = entry("5", transfer("5", "Prąd"))
    [statement] = read_statements(camt(same, same, kind="052").encode())
    assert [one.amount for one in statement.movements] == [5, 5]


def test_a_zip_gives_its_statements_by_day_and_skips_the_pdfs():
    files = {"a.sta": FILES["PKO"].replace("0811", "0812"), "b/c.sta": FILES["Nest"], "a.PDF": "%PDF-"}
    assert [str(one.day) for one in read_statements(zip_of(files))] == ["2025-08-11", "2025-08-12"]


@pytest.mark.parametrize(
    "content",
    [HISTORY.encode("cp1250"), HISTORY.replace(";", "\t").encode("utf-16"), workbook(HISTORY)],
)
def test_a_history_is_read_past_its_letterhead_and_footer(content):
    [statement] = describe_file(content)["statements"]
    assert statement["entries"] == [
        {"date": "2025-08-11", "amount": "1200.50", "party": NAME, "title": TITLE},
        {"date": "2025-08-12", "amount": "-3.00", "party": "", "title": "Opłata"},
    ]


def test_a_history_may_have_two_columns_of_amounts_and_a_title_that_runs_on():
    text = "Data,Uznania,Obciążenia,Opis,,\n11.08.2025,10.00,,Ewa,FV/1,\n12.08.2025,,4.00,Opłata,,\n"
    entries = describe_file(text.encode())["statements"][0]["entries"]
    assert [(Decimal(one["amount"]), one["title"]) for one in entries] == [(10, "Ewa FV/1"), (-4, "Opłata")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: zip_of({"a.sta": FILES["PKO"].replace("C12,50", "Cx")}), "a.sta: Line 4: Field :61:"),
        (lambda: zip_of({"a.zip": zip_of({"a.sta": FILES["PKO"]})}), "a.zip: This is not a bank statement"),
        (lambda: zip_of({"a.sta": bytes(21 * 2**20)}), "up to 1000 files and 20 MB"),
        (lambda: (FILES["Elixir"] + "111,20250811,12\n").encode(), "Line 2: This is not a line"),
        (lambda: FILES["Elixir"].replace("111,", "110,").encode(), "Line 1: This is an order to pay"),
        (lambda: HISTORY.replace("-3,00", "trzy").encode(), "Row 5: Amount"),
        (lambda: HISTORY.replace("2025-08-12", "").encode(), "Row 5: Booking date: is required"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with translation.override("en"), pytest.raises(Refusal, match=cause):
        describe_file(content())


@given(
    st.sampled_from([*(one.encode() for one in (*FILES.values(), HISTORY)), zip_of({"a": FILES["PKO"]})]),
    st.integers(0, 600),
    st.binary(max_size=3),
)
def test_a_damaged_file_is_read_or_refused(content, place, damage):
    with suppress(Refusal):
        assert describe_file(content[:place] + damage + content[place + 2 :])["statements"]
