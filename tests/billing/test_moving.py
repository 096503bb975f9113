from taryfikator.billing.documents.models import Document
from taryfikator.billing.moving.models import Move
from taryfikator.customers.models import Contract, Reading
from tests.factories import bill, day, draft, household, make_customer, read


def move(clerk, contract, last_day, state, **more):
    form = {
        "last_day": last_day,
        "method": "customer",
        "street": "Nowa 2",
        "postcode": "00-002",
        "city": "Płock",
    }
    form[f"register_{contract.point.meters.get().registers.get().pk}"] = state
    return clerk.post(f"/admin/billing/move/contract/{contract.pk}/", form | more, follow=True)


def test_one_reading_closes_the_old_contract_and_opens_the_new(issuer, clerk):
    old, newcomer = household(issuer, cycle="6m"), make_customer()
    assert "/admin/billing/move/contract/" in clerk.get(f"/admin/customers/contract/{old.pk}/change/").text

    page = move(clerk, old, "2025-08-10", "1 270", customer=newcomer.pk, number="N1")

    [final] = page.context["documents"]
    settlement, new = final.settlements.get(), Contract.objects.get(number="N1")
    assert (settlement.end, settlement.kwh, final.buyer["city"]) == (day("2025-08-10"), 270, "Płock")
    assert (new.customer, new.start, new.terms.get().cycle) == (newcomer, day("2025-08-11"), "6m")
    clerk.post(f"/admin/billing/document/{final.pk}/issue/")
    assert Document.objects.get().is_issued
    new.terms.update(cycle="1m")
    read(new, "2025-08-31", all_day=1300)
    [first] = bill("2025-08-31", on="2099-01-01")
    assert (first.customer, first.settlements.get().kwh) == (newcomer, 30)


def test_nothing_is_stored_if_the_final_invoice_cannot_be_made(issuer, clerk):
    contract = household(issuer)

    for state, words in (("", "no reading for 2025-08-10"), ("5", "lower than")):
        assert words in move(clerk, contract, "2025-08-10", state).text

    contract.refresh_from_db()
    assert (contract.end, contract.customer.city, Reading.objects.count()) == (None, "Łódź", 2)
    assert not Document.objects.exists()


def test_a_draft_past_the_last_day_gives_way_but_an_invoice_does_not(issuer, clerk):
    billed = household(issuer)
    bill()
    drafted = household(issuer)
    draft()

    assert "already bills" in move(clerk, billed, "2025-07-20", "1100").text
    move(clerk, drafted, "2025-07-20", "1100")
    move(clerk, drafted, "2025-07-21", "1110")

    assert (drafted.settlements.get().kwh, Move.objects.get().successor) == (100, None)
