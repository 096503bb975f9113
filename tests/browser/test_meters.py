import pytest
from playwright.sync_api import expect

from taryfikator.customers.models import Reading
from tests.factories import make_contract, pdf_text, read

pytestmark = pytest.mark.browser


def test_a_tauron_file_ends_as_a_two_zone_invoice(office, issuer, tmp_path):
    contract = make_contract(issuer, "G12", phases=3, contract={"end": "2025-07-31"})
    # A row is the hour that ends at its time, and uses that many tenths of a kWh.
    rows = [
        f"2025-07-{day:02} {hour}:00;{hour // 10},{hour % 10}00;{kind};"
        for kind in ("pobór", "pobrana po zbilansowaniu")
        for day in range(1, 32)
        for hour in range(1, 25)
    ]
    (file := tmp_path / "Dane.csv").write_text("\r\n".join(["Data; Wartość kWh;Rodzaj;", *rows]), "cp1250")

    office.get_by_role("searchbox", name="Szukaj wszędzie").fill(contract.point.code)
    office.keyboard.press("Enter")
    office.get_by_role("link", name=contract.point.code).click()
    office.get_by_role("link", name="Profil zużycia").click()
    office.get_by_label("Plik (").set_input_files(file)
    office.get_by_role("button", name="Pokaż podgląd").click()
    expect(office.get_by_role("cell", name="930,000")).to_be_visible()
    office.get_by_role("button", name="Zatwierdź import").click()
    office.get_by_role("link", name="Na dziś").click()
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    with office.expect_download() as download:
        office.get_by_role("row", name="Faktura FV/").get_by_role("link", name="PDF").click()

    # Night is 22–6 and 13–15 on a clock that keeps winter time, so 23–7 and 14–16 in July. Those are the rows
    # 24, 1 to 7, 15 and 16: 8.3 of a day's 30 kWh. In 31 days that is 257.3 kWh against 672.7.
    text = pdf_text(download.value.path().read_bytes())
    for line in (
        "1 m-c 17,59 17,59",
        "673 kWh 0,2427 163,34",
        "257 kWh 0,0529 13,60",
        "930 kWh 0,0321 29,85",
        "1 m-c 2,88 2,88",
        "1 m-c 0,10 0,10",
        "0,93 MWh 3,50 3,26",
        "0,93 MWh 3,00 2,79",
        "1 m-c 6,86 6,86",
        "23% 240,27 55,26 295,53",
    ):
        assert line in text


def test_a_round_is_keyed_with_enter_alone(office, live_server, issuer):
    read(make_contract(issuer, "G12"), "2025-06-30", day=100, night=50)

    office.goto(f"{live_server.url}/admin/customers/reading/round/?day=2025-07-31")
    office.keyboard.type("1 220,5\n40\n")

    expect(office.locator(".messagelist")).to_contain_text("Wątpliwe: 1")
    assert str(Reading.objects.get(date="2025-07-31").value) == "1220.5"
