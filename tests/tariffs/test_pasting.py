import re
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common.errors import Refusal
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.editing import checks
from taryfikator.tariffs.pasting.forms import PastedGrid
from taryfikator.tariffs.pasting.reading import Reading
from taryfikator.tariffs.patterns.building import Choice, usual_calendar, version_from
from tests.patterns import company, paste, start, untouched  # noqa: F401
from tests.versions import draft_copy, submit, url, version, words

# In these tables, a bar stands for a tab.
COLUMNS = """
Tabela 7.1. Stawki dla grup G11, G12 i B21
Stawka||Grupa taryfowa||
||G11|G12|B21
składnik zmienny stawki sieciowej||||
– całodobowy|zł/kWh|0,2500|x|0,0900
– dzienny|zł/kWh|x|0,3000|x
– nocny|zł/kWh|–|0,1000|–
składnik stały stawki sieciowej|zł/m-c|8,00|9,00|x
składnik stały stawki sieciowej|zł/MW/m-c|x|x|12 370,00
"""
ROWS = """
Grupa taryfowa|"Składnik zmienny
stawki sieciowej"|||Składnik stały stawki sieciowej|
|całodobowy|dzienny / szczytowy|nocny / pozaszczytowy||
|[zł/kWh]|||[zł/m-c]|[zł/MW/m-c]
G11|0,2500|||8,00|
G12||0,3000|0,1000|9,00|
B21|0,0900||||12\u00a0370,00
"""
LIST = """
Grupa|Opłata|Strefa|Stawka|Jednostka
G11|Opłata sieciowa zmienna||0,2500|zł/kWh
|Opłata sieciowa stała||8,00|zł/m-c
G12|Opłata sieciowa zmienna|dzień|0,3000|zł/kWh
g12|Opłata sieciowa zmienna|noc|0,1000|zł/kWh
G12|Opłata sieciowa stała||9,00|zł za miesiąc
B21|Opłata sieciowa zmienna|całodobowa|0,0900|PLN/kWh
B21|Opłata sieciowa stała||12 370,00|zł/MW/miesiąc
"""
FROM_A_PDF = """
GRUPA TARYFOWA G11 G12 B21
Składnik zmienny stawki
sieciowej w zł/kWh:
- całodobowy 0,2500 0,0900
- dzienny 0,3000
- nocny 0,1000
Składnik stały stawki sieciowej w zł/m-c 8,00 9,00
Składnik stały stawki sieciowej w zł/MW/m-c 12 370,00
"""
RIGHT = {
    "network_variable all_day G11 0,2500 zł/kWh",
    "network_variable day G12 0,3000 zł/kWh",
    "network_variable night G12 0,1000 zł/kWh",
    "network_variable all_day B21 0,0900 zł/kWh",
    "network_fixed G11 8,00 zł/m-c",
    "network_fixed G12 9,00 zł/m-c",
    "network_fixed B21 12 370,00 zł/MW/m-c",
}


def tabs(text):
    return text.replace("|", "\t")


def reading(text, groups="G11 G12 B21", scope="distribution"):
    choice = Choice(scope, "", date(2026, 2, 1), {code: usual_calendar(code) for code in groups.split()})
    return Reading(text, version_from(choice, FileCatalogue().figures, "draft"))


def read(*arguments):
    """A guess ends in a question mark."""
    return {
        " ".join(
            filter(None, [*(row.meaning or ["unknown"]), group, cell.text, row.unit, "?" * cell.is_guess])
        )
        .replace(" {}", "")
        .replace('"', "")
        for row in reading(*arguments).rows
        for group, cell in row.cells.items()
        if not row.left_out
    }


@pytest.mark.parametrize(
    "text",
    [
        *map(tabs, (COLUMNS, ROWS, LIST)),
        "\ufeff" + tabs(COLUMNS).upper().replace("\n", "\r\n\r\n"),
        COLUMNS.replace("|", ";"),
        COLUMNS.replace("|", " "),
        COLUMNS.replace("|", "\n"),
        FROM_A_PDF,
    ],
)
def test_a_table_reads_the_same_however_it_is_laid_out_and_copied(text):
    assert read(text) == RIGHT


def test_groups_as_rows_in_a_pdf_go_by_the_order_of_the_headings():
    text = """Grupa Składnik zmienny stawki sieciowej [zł/kWh] Składnik stały
    stawki sieciowej [zł/m-c]
    G11 0,2500 x 8,00
    G12 0,3000 0,1000 9,00
    B21 0,0900 1,00 2,00"""

    unknown = {"unknown B21 0,0900", "unknown B21 1,00", "unknown B21 2,00"}
    assert read(text) == {f"{one} ?" for one in RIGHT if "B21" not in one} | unknown


def test_conditions_seasons_and_two_values_in_a_cell_are_read():
    text = """||G11|C11em|B23 lato|B23 zima
    Składnik stały, instalacja trójfazowa ¹⁾|zł/m-c|12,00|x|x|x
    Składnik stały|zł/kW/m-c|x|1,83 ¹⁾ 7,33 ²⁾|9,94|
    Składnik zmienny – szczyt popołudniowy|zł/MWh|x|x|70,47|72,66
    Stawka opłaty abonamentowej (cykl 2-miesięczny)|zł/m-c|0,70*|x|x|x
    Stawka opłaty mocowej, powyżej 1 200 kWh do 2 800 kWh|zł/m-c|17,18|x|x|x"""

    assert read(tabs(text), "G11 C11em B23") == {
        "network_fixed {phases: [3]} G11 12,00 zł/m-c",
        "network_fixed {utilisation: {up_to: 0.100}} C11em 1,83 zł/kW/m-c ?",
        "network_fixed {utilisation: {above: 0.100}} C11em 7,33 zł/kW/m-c ?",
        "network_fixed B23 9,94 zł/kW/m-c",
        "network_variable afternoon_peak {season: [summer]} B23 70,47 zł/MWh",
        "network_variable afternoon_peak {season: [winter]} B23 72,66 zł/MWh",
        "subscription {cycle: [2m]} G11 0,70 zł/m-c",
        "capacity {annual_kwh: {above: 1200, up_to: 2800}, basis: [monthly]} G11 17,18 zł/m-c",
    }


def test_what_is_not_plain_is_marked_or_left_to_the_clerk():
    merged = tabs("|G11|G12|B21\nStawka jakościowa w zł/kWh|0,0332||x\nOpłata za licznik w zł/m-c|1,00|x|x")
    assert read(merged) == {
        "quality G11 0,0332 zł/kWh",
        "quality G12 0,0332 zł/kWh ?",
        "unknown G11 1,00 zł/m-c",
    }

    (row,) = reading("G11 G12 B21\nStawka opłaty abonamentowej w zł/m-c 2,00 3,00").rows
    assert {cell.text for cell in row.cells.values()} == {""} and "2,00; 3,00" in str(row.note)
    # As many values as groups, but a group with one zone has no night rate.
    (row,) = reading("G11 G12\nSkładnik zmienny, nocny w zł/kWh 0,10 0,05").rows
    assert row.cells["G12"].text == ""


def test_gross_prices_ended_charges_and_other_groups_are_left_out():
    text = """|G11||C21|
    |netto|brutto|netto|brutto
    Cena energii w zł/kWh|0,5000|0,6150|0,7000|0,8610
    Stawka opłaty przejściowej w zł/m-c|0,33|0,41|x|x
    Stawka jakościowa od 1 lutego 2026 r. w zł/kWh|0,0332|x|x|x
    * dla odbiorców energochłonnych 0,06 zł"""

    assert read(tabs(text), "G11", "both") == {"energy all_day G11 0,5000 zł/kWh"}
    found = reading(tabs(text), "G11", "both")
    assert (list(found.strangers), [line.number for line in found.unread]) == (["C21"], [6])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Dzień dobry", "No rates were found"),
        ("C21\nSkładnik stały zł/kW/m-c 7,11", "lacks: C21"),
        ("x" * 30_001, "at most 30000 characters"),
        ("G11\n" + "".join(f"Opłata nr {n}a 1,00\n" for n in range(151)), "at most 150 rows"),
        ("a\tb\n" * 501, "at most 500 lines"),
    ],
    ids=["words", "other groups", "long", "many rows", "many lines"],
)
def test_text_that_is_no_table_is_refused(text, said):
    with pytest.raises(Refusal, match=said):
        reading(text)


PIECES = [
    *re.split(r"([|\n])", COLUMNS + ROWS + LIST),
    *'|||\n\n;"',
    "lato",
    "Sm ≤ 0,1",
    "od 5 kWh",
    "²⁾",
    "9" * 30,
]


@given(st.lists(st.sampled_from(PIECES), max_size=60), st.sampled_from(["\t", " "]))
def test_any_jumble_gives_a_grid_or_a_refusal(pieces, separator):
    with suppress(Refusal):
        found = reading(" ".join(pieces).replace("|", separator))
        assert len(list(PastedGrid(found).rows())) == len(found.rows) > 0


def stored(draft, charge):
    return {
        (rate.group, rate.zone, *rate.when, str(rate.value), rate.unit)
        for rate in draft.rates.filter(charge=charge)
    }


@pytest.mark.usefixtures("company")
class TestStoring:
    @pytest.fixture
    def draft(self, clerk):
        return start(clerk, "G11 G12 B21", valid_from="2026-10-01")

    def test_nothing_is_stored_until_confirmed_and_twice_is_as_once(self, clerk, draft):
        text = re.sub(r"zł/kWh\|0,2500\|x\|0,0900", "gr/kWh|25,50|x|9", COLUMNS)
        clerk.post(url("tariffversion_paste", draft.pk), {"text": tabs(text)})
        assert not draft.rates.exclude(group="").exclude(value=None)

        paste(clerk, draft, tabs(text))
        answer = paste(clerk, draft, tabs(text))

        assert (
            answer.url == url("tariffversion_change", draft.pk) and draft.rates.exclude(group="").count() == 7
        )
        assert stored(draft, "network_fixed") == {
            ("G11", "", "8.00", "month"),
            ("G12", "", "9.00", "month"),
            ("B21", "", "12370.00", "MW-month"),
        }
        assert {("G11", "all_day", "0.2550", "kWh"), ("B21", "all_day", "0.09", "kWh")} < stored(
            draft, "network_variable"
        )

    @pytest.mark.parametrize(
        ("mended", "said"),
        [
            ({"value_0_G11": "0,2O"}, "is not a number"),
            ({"value_0_G11": "-1"}, "must be at least 0"),
            ({"value_1_G11": "0,1"}, "This group has no such zone"),
            ({"unit_0": "zł/m-c"}, "Choose one of: zł/kWh, zł/MWh, gr/kWh."),
            ({"meaning_0": ""}, "Choose what it is"),
            ({"meaning_2": "network_variable|day|{}"}, "An earlier row gives this rate too"),
        ],
    )
    def test_one_slip_stores_none_of_it(self, clerk, draft, mended, said):
        assert said in words(paste(clerk, draft, tabs(COLUMNS), **mended))
        assert not draft.rates.exclude(group="").exclude(value=None)

    def test_a_row_that_was_not_understood_is_stored_as_the_clerk_says(self, clerk, draft):
        answer = paste(clerk, draft, "B21\nSSVn 7,11", meaning_0="network_fixed||{}", unit_0="zł/kW/m-c")

        assert ("B21", "", "7.11", "kW-month") in stored(draft, "network_fixed")
        assert answer.url == url("tariffversion_rates", draft.pk)

    def test_a_rate_with_no_groups_named_is_for_all_of_them(self, clerk, draft):
        paste(clerk, draft, "Składnik zmienny 0,2000 zł/kWh")
        assert stored(draft, "network_variable") == {("", "", "0.2000", "kWh")}

    def test_a_wrong_unit_is_noticed_and_mended_in_the_grid(self, clerk, draft):
        paste(clerk, draft, "B21\nSkładnik zmienny zł/kWh 26,48")
        assert "26.48 zł/kWh is an unusual price" in str(list(map(str, checks.warnings(version(draft.slug)))))
        page, rate = url("tariffversion_rates", draft.pk), draft.rates.get(group="B21", unit="kWh")

        clerk.post(page, {clerk.get(page).context["grid"].unit_fields[f"rate_{rate.pk}"]: "MWh"})

        assert ("B21", "all_day", "26.48", "MWh") in stored(draft, "network_variable")

    def test_a_sellers_fee_brings_its_rule_and_seasons_their_months(self, clerk):
        draft = start(clerk, "G11 C11", scope="sale")
        text = "G11 C11\nOpłata handlowa zł/m-c x 20,00\nCena energii zł/kWh\nlato 0,4 0,5\nzima 0,6 0,7"

        paste(clerk, draft, text)

        assert draft.rules.last().parameters == {"charge": "trade_fee", "except_groups": ["G11"]}
        assert draft.seasons.get(code="summer").months == [4, 5, 6, 7, 8, 9]
        assert ("C11", "all_day", "season", "0.7", "kWh") in stored(draft, "energy")

    def test_a_submitted_version_takes_no_paste(self, clerk, draft):
        page = url("tariffversion_paste", draft.pk)
        grid = clerk.post(page, {"text": FROM_A_PDF}).context["grid"]
        submit(draft)
        answer = clerk.post(page, untouched(grid) | {"text": FROM_A_PDF, "confirmed": "1"})
        assert not draft.rates.exclude(group="").exclude(value=None)
        assert answer.url == url("tariffversion_change", draft.pk)


def test_next_years_table_replaces_a_copys_rates_and_says_which_go(bundled, clerk):
    draft = draft_copy(version("stoen-2025"))
    text = "G11\nSkładnik zmienny zł/kWh 0,2400\nSkładnik stały zł/m-c\n1-fazowa 11,00\n3-fazowa 18,00"
    shown = words(clerk.post(url("tariffversion_paste", draft.pk), {"text": text}))
    assert "was 0.2233" in shown and "semi-indirect / indirect: 17.59 zł/mo." in shown

    paste(clerk, draft, text)

    assert {one for one in stored(draft, "network_fixed") if one[0] == "G11"} == {
        ("G11", "", "phases", "11.00", "month"),
        ("G11", "", "phases", "18.00", "month"),
    }
    assert {rate.clause for rate in draft.rates.filter(group="G11")} == {"7.4"}
