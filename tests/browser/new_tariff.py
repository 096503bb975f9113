"""From the home page to a published tariff of four groups, as a clerk who works alone gets there."""

from playwright.sync_api import expect

from tests.browser.steps import enter, follow, press

GROUPS = ("G11", "G12", "C11", "C12a")
# Made up, and laid out as Excel copies it. The levies are left to the statutory figures.
RATES = """\
Cena lub stawka\t\tGrupa taryfowa\t\t\t
\t\tG11\tG12\tC11\tC12a
Cena za energię elektryczną\t\t\t\t\t
– całodobowa\tzł/MWh\t500,00\tx\t1 020,00\tx
– dzienna\tzł/MWh\tx\t600,00\tx\tx
– nocna\tzł/MWh\tx\t400,00\tx\tx
– szczytowa\tzł/MWh\tx\tx\tx\t900,00
– pozaszczytowa\tzł/MWh\tx\tx\tx\t700,00
Składnik zmienny stawki sieciowej\t\t\t\t\t
– całodobowy\tgr/kWh\t25,00\t–\t22,00\t–
– dzienny / szczytowy\tgr/kWh\t–\t30,00\t–\t28,00
– nocny / pozaszczytowy\tgr/kWh\t–\t10,00\t–\t15,00
Składnik stały stawki sieciowej\tzł/kW/m-c\t\t\t6,00\t6,50
– instalacja 1-fazowa\tzł/m-c\t8,00\t9,00\t\t
– instalacja 3-fazowa\tzł/m-c\t12,00\t14,00\t\t
Stawka opłaty abonamentowej\tzł/m-c\t2,00\t2,00\t3,00\t3,00
"""
# 17 days from the bulletin to the first day.
DECISION = {"numer": "TEST.4211.1.2026", "data decyzji": "2026-01-14", "data publikacji": "2026-01-15"}


def publish_new_tariff(
    page, *, rates=RATES, groups=GROUPS, first_day="2026-02-01", decision=DECISION, seen=None
):
    """A tariff for sale and distribution, whose code is the company's with “-kompleksowa”.

    It starts on any page with a link to a new tariff, and ends on the version's. `seen` is called on each page.
    """
    seen = seen or (lambda page: None)
    page.locator("#content a[href$='/tariffversion/new/']").first.click()
    expect(page.locator("#second-person")).to_contain_text("Do publikacji potrzebna jest druga osoba")
    for label in ("Pozwól jednej osobie przedkładać i publikować taryfy", "sprzedaż i dystrybucja", *groups):
        page.get_by_label(label, exact=True).check()
    seen(page)
    enter(page, "Przejdź do stawek", {"obowiązuje od": first_day, "obowiązuje do": f"{first_day[:4]}-12-31"})
    page.get_by_role("button", name="Odczytaj tabelę").wait_for()
    page.get_by_label("Tabela stawek").fill(rates)
    seen(page)
    press(page, "Odczytaj tabelę")
    page.get_by_role("heading", name="Sprawdź, co odczytano").wait_for()
    seen(page)
    press(page, "Zapisz stawki")
    expect(page.locator("#check")).to_contain_text("Wszystkie rachunki próbne wycenione")
    seen(page)
    follow(page, "Wpisz zatwierdzenie")
    page.get_by_label("data decyzji").wait_for()
    seen(page)
    enter(page, "Wpisz zatwierdzenie", decision)
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Opublikuj wersję")
    page.locator("#content").get_by_role("link", name="Rejestr taryf").wait_for()
    seen(page)
