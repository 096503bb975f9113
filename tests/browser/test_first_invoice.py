import pytest
from playwright.sync_api import expect

from tests.factories import make_contract, pdf_text, read

pytestmark = pytest.mark.browser


def test_from_a_readings_file_to_a_pdf(office, issuer, tmp_path):
    contract = make_contract(issuer, "G12", phases=3)
    read(contract, "2025-06-30", day=5000, night=2000)
    rows = [f"{contract.point.code};31.07.2025;{zone}" for zone in ("dzienna;5 412,4", "nocna;2 250")]
    (file := tmp_path / "odczyty.csv").write_text(
        "\r\n".join(["PPE;Data odczytu;Strefa;Wskazanie", *rows]), "cp1250"
    )

    office.reload()
    office.get_by_role("link", name="Importuj odczyty").click()
    office.get_by_label("Plik").set_input_files(file)
    office.get_by_role("button", name="Pokaż podgląd").click()
    office.get_by_role("button", name="Zatwierdź import").click()
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    office.get_by_role("link", name="Faktura FV/").click()
    office.get_by_text("Opłata sieciowa zmienna – nocna").click()
    expect(office.get_by_text("250 × 0,0529 = 13,225 ≈ 13,23")).to_be_visible()
    with office.expect_download() as download:
        office.get_by_role("link", name="Pobierz PDF").click()

    text = pdf_text(download.value.path().read_bytes())
    # Stoen 7.4 and 7.9–7.11, for 412 + 250 kWh, which is also all the use of the year so far.
    for line in (
        "1 m-c 17,59 17,59",
        "412 kWh 0,2427 99,99",
        "250 kWh 0,0529 13,23",
        "662 kWh 0,0321 21,25",
        "1 m-c 2,88 2,88",
        "1 m-c 0,10 0,10",
        "0,662 MWh 3,50 2,32",
        "0,662 MWh 3,00 1,99",
        "1 m-c 6,86 6,86",
        "23% 166,21 38,23 204,44",
    ):
        assert line in text
