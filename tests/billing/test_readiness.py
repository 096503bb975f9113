"""“Ready to bill?”: all that billing would refuse, by cause, and filled in at one place."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from taryfikator.billing.models import Basis, Document, Problem
from taryfikator.billing.readiness.models import ReadinessCheck
from taryfikator.billing.readiness.rehearsal import rehearse
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.undoing import undo_act
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Contract, ContractTerms, Meter, Reading
from tests.factories import bill, draft, household, make_contract, make_customer, ppe, read
from tests.filling import OpenForm, text_of

JULY_31 = date(2025, 7, 31)
READY = "/admin/billing/billrun/ready/?until=2025-07-31"
SAVE = "Save and check again"


@pytest.fixture(autouse=True)
def in_august(set_today):
    set_today("2025-08-04")


def causes(contract, until=JULY_31, **options):
    return sorted({gap.cause for gap in rehearse([contract.pk], until, **options)[contract.pk]})


def counts(response):
    page = html.fromstring(response.text)
    return {one.get("id"): int(one.find(".//h2/span").text.split()[0]) for one in page.find_class("gaps")}


def blanks(response):
    """The names of the fields, by what a screen reader calls them."""
    fields = html.fromstring(response.text).xpath("//*[@aria-label][@name]")
    return {one.get("aria-label"): one.get("name") for one in fields}


def test_all_of_a_contracts_causes_come_at_once_and_nothing_is_stored(issuer):
    customer = make_customer(kind="business", street="")
    contract = make_contract(issuer, "G12", "2024-01-01", customer=customer, phases=None)
    Contract.objects.update(billing_start=date(2025, 7, 1))

    gaps = rehearse([contract.pk], JULY_31)[contract.pk]

    assert {(gap.cause, gap.about) for gap in gaps} == {
        ("phases", ""),
        ("missing_history", ""),
        *(
            (cause, zone)
            for cause in ("missing_meter", "first_reading", "missing_reading")
            for zone in ("day", "night")
        ),
        ("ksef_buyer", "street"),
        ("ksef_buyer", "nip"),
    }
    assert not any(model.objects.exists() for model in (Document, Problem, Basis, Meter, Reading))
    assert ContractTerms.objects.get().phases is None


def test_a_made_up_power_fits_the_group_and_shows_the_registers_that_it_needs(issuer):
    small, large = household(issuer, group="C11"), household(issuer, group="C21")

    assert causes(small) == ["power_kw"]
    assert causes(large) == ["missing_register", "power_kw"]


def test_a_waiting_reading_hides_nothing_and_a_zone_left_out_gets_its_blank(issuer):
    contract = make_contract(issuer, "G12", phases=None)
    day, _night = read(contract, "2025-06-30", day=500, night=500).registers.all()
    record_reading(register=day, day=JULY_31, value=Decimal(400), method="physical")

    gaps = rehearse([contract.pk], JULY_31)[contract.pk]

    assert [(gap.cause, gap.about) for gap in gaps] == [
        ("queued_reading", "day"),
        ("missing_reading", "night"),
        ("phases", ""),
    ]


def test_every_month_left_behind_is_asked_for(issuer):
    contract = household(issuer)
    read(contract, "2025-09-30", all_day=1500)

    gaps = rehearse([contract.pk], date(2025, 10, 31))[contract.pk]

    assert [(str(gap.unread.day), gap.unread.last[1]) for gap in gaps] == [
        ("2025-08-31", 1200),
        ("2025-10-31", 1500),
    ]


def test_a_contract_with_no_period_due_is_left_out_unless_looking_ahead(issuer):
    contract = make_contract(issuer, cycle="6m", phases=None, contract={"forecasts": False})
    read(contract, "2025-06-30", all_day=5)

    assert rehearse([contract.pk], JULY_31) == {}
    assert causes(contract, ahead=True) == ["phases"]


def test_an_old_contract_is_asked_from_when_to_bill_and_not_for_years_of_readings(issuer):
    contract = make_contract(issuer, start="2019-03-01", contract={"previous_annual_kwh": 2000})
    read(contract, "2025-07-01", all_day=5)
    read(contract, "2025-07-31", all_day=9)

    assert causes(contract) == ["billing_start"]


def test_the_page_and_the_run_agree_and_one_saving_mends_it_all(issuer, clerk):
    household(issuer)
    first, second = household(issuer, phases=None), household(issuer, phases=None)
    shop = household(issuer, group="C11")
    bare = make_contract(issuer)
    run = draft()
    assert counts(clerk.get(f"/admin/billing/billrun/{run.pk}/change/")) == {
        "phases": 2,
        "power_kw": 1,
        "missing_meter": 1,
    }

    page = clerk.get(READY)
    assert counts(page) == {
        "phases": 2,
        "power_kw": 1,
        "missing_meter": 1,
        "first_reading": 1,
        "missing_reading": 1,
    }
    [opening, closing] = sorted(name for name in blanks(page).values() if "all_day" in name)
    typed = {
        "all-phases": "1",
        f"{second.pk}-phases": "3",
        f"{shop.pk}-power_kw": "12.5",
        closing: "1 250",
        opening: "1000",
        f"{bare.pk}-meter": "L-77",
    }
    page = OpenForm(clerk, READY, SAVE).send(follow=True, **typed)

    assert counts(page) == {}
    assert "Contracts that are ready4" in text_of(page)
    assert [one.terms.get().phases for one in (first, second)] == [1, 3]
    assert shop.terms.get().power_kw == Decimal("12.5")
    assert [one.settlements.get().kwh for one in draft().documents.order_by("pk")] == [200, 200, 200, 250]


def test_a_refused_value_is_marked_and_nothing_is_saved(issuer, clerk):
    home, shop = household(issuer, phases=None), household(issuer, group="C11")

    answer = OpenForm(clerk, READY, SAVE).send(**{f"{home.pk}-phases": "3", f"{shop.pk}-power_kw": "400"})

    assert "it allows up to 40 kW" in text_of(answer)
    assert 'value="400"' in answer.text
    assert (home.terms.get().phases, shop.terms.get().power_kw, Act.objects.count()) == (None, None, 0)


def test_filling_in_can_be_undone_and_overwrites_nobody(issuer, clerk):
    mine, theirs = household(issuer, phases=None), household(issuer, phases=None)
    form = OpenForm(clerk, READY, SAVE)
    theirs.terms.update(phases=1)

    answer = form.send(follow=True, **{f"{mine.pk}-phases": "3", f"{theirs.pk}-phases": "3"})

    assert "no longer missing: 1" in text_of(answer)
    assert [one.terms.get().phases for one in (mine, theirs)] == [3, 1]
    undo_act(act=Act.objects.get(), user=None)
    assert mine.terms.get().phases is None


def test_what_many_contracts_lack_together_is_said_once(issuer, clerk):
    household(issuer), household(issuer)
    type(issuer).objects.filter(pk=issuer.pk).update(bank_account="")

    page = clerk.get(READY)

    assert counts(page) == {"ksef_seller": 2}
    assert page.text.count("needs its NIP, address and bank account") == 1
    assert f"/admin/tariffs/company/{issuer.pk}/change/" in page.text


@pytest.mark.parametrize(("day", "error"), [("2030-01-31", "in the future"), ("0001-01-01", "valid date")])
def test_a_wrong_day_is_refused(clerk, day, error):
    assert error in text_of(clerk.get(f"/admin/billing/billrun/ready/?until={day}"))


def test_many_contracts_are_checked_and_filled_in_by_jobs(issuer, clerk, monkeypatch):
    for module in ("findings", "forms"):
        monkeypatch.setattr(f"taryfikator.billing.readiness.{module}.MOST_WITHOUT_A_JOB", 1)
    own, *_others = (household(issuer, phases=None) for _ in range(3))
    household(issuer)

    with without_workers():
        OpenForm(clerk, READY, "Check the contracts").send()
        run_here(ReadinessCheck.objects.get().job)
        assert counts(clerk.get(READY)) == {"phases": 3}
        OpenForm(clerk, READY, SAVE).send(**{"all-phases": "3", f"{own.pk}-phases": "1"})
        run_here(ReadinessCheck.objects.get().job)

    assert "Contracts that are ready4" in text_of(clerk.get(READY))
    assert list(ContractTerms.objects.order_by("pk").values_list("phases", flat=True)) == [1, 3, 3, 1]


def test_an_import_says_at_once_what_its_contracts_lack(issuer, clerk):
    make_contract(issuer, phases=None)
    customer = make_customer().number
    rows = [
        "nr umowy;nr klienta;PPE;od;grupa;distribution tariff;phases;licznik",
        f"A;{customer};{ppe(11)};2025-08-01;G11;stoen;;L1",
        f"B;{customer};{ppe(12)};2025-08-01;C11;stoen;3;L2",
        f"C;{customer};{ppe(13)};2025-08-01;G11;stoen;1;",
    ]
    file = SimpleUploadedFile("umowy.csv", "\n".join(rows).encode())
    address = "/admin/customers/contract/import/"
    preview = clerk.post(address, {"import_file": file, "format": "0"})

    page = OpenForm(clerk, address, "Confirm", response=preview).send(follow=True)

    assert counts(page) == {"phases": 1, "power_kw": 1, "missing_meter": 1, "first_reading": 3}
    page = OpenForm(clerk, address, SAVE, response=page).send(follow=True, **{blanks(page)["A: Phases"]: "3"})
    assert counts(page) == {"power_kw": 1, "missing_meter": 1, "first_reading": 3}


def test_the_drafts_that_differ_most_come_first_with_the_reason(issuer, clerk):
    steady, doubled, empty, tenfold = contracts = [household(issuer) for _ in range(4)]
    bill()
    for contract, kwh in zip(contracts, (210, 400, 0, 2000), strict=True):
        read(
            contract,
            "2025-08-31",
            all_day=1200 + kwh,
            method="estimated" if contract is doubled else "physical",
        )

    run = draft("2025-08-31")

    page = html.fromstring(clerk.get(f"/admin/billing/billrun/{run.pk}/change/").text)
    rows = page.xpath("//section[contains(h2, 'differ most')]//tbody/tr")
    assert [(row.findtext("td/a"), row[1].text.strip()) for row in rows] == [
        (tenfold.customer.name, "The use is 2,000 kWh, against the usual 200 kWh."),
        (empty.customer.name, "No energy was used, against the usual 200 kWh."),
        (doubled.customer.name, "The use is 400 kWh, against the usual 200 kWh. A reading is estimated."),
    ]
    assert not run.deviations.filter(document__customer=steady.customer).exists()


def test_a_first_invoice_is_compared_with_the_earlier_yearly_use(issuer):
    household(issuer, kwh=3100, contract={"previous_annual_kwh": 3650})

    assert str(draft().deviations.get().reason) == "The use is 3,100 kWh, against the usual 310 kWh."
