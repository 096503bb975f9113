from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.commands import finish_here
from taryfikator.common.messages import join, msg
from tests.factories import draft, household, make_contract, make_customer, make_issuer, pdf_text, read
from tests.paying import invoice


def finished(api, run):
    finish_here(BillRun.objects.get(pk=run["id"]).job)
    return api.get(f"bill-runs/{run['id']}/")


def test_a_problem_keeps_its_released_code_beside_the_finer_cause(api, issuer):
    contract = household(issuer)
    run = draft()
    of_a_rule = msg("Group %(group)s needs the contracted power (power_kw).", group="C11")
    of_a_rate = msg(
        "%(name)s depends on a value that is not given: %(fact)s (%(code)s).",
        name="",
        fact="",
        code="power_kw",
    )
    for cause, text in (
        ("power_kw", of_a_rule),
        ("power_kw", join([of_a_rate, of_a_rule])),
        ("missing_register", of_a_rule),
    ):
        run.problems.create(contract=contract, start=run.until, end=run.until, code=cause, message=text)

    assert [(one["code"], one["cause"]) for one in api.get(f"bill-runs/{run.pk}/problems/")["results"]] == [
        ("invalid_input", "power_kw"),
        ("power_kw", "power_kw"),
        ("incomplete_usage", "missing_register"),
    ]


def test_a_run_goes_from_its_problems_to_an_invoice_and_its_pdf(api, issuer, set_today):
    set_today("2025-10-02")
    contract = make_contract(issuer, "G12", "2025-09-01", phases=3)
    read(contract, "2025-08-31", day=0, night=0)
    started = api.post("bill-runs/", {"until": "2025-09-30"})
    url = f"bill-runs/{started['id']}/"

    assert (started["step"], started["state"]) == ("draft", "running")
    assert api.refused(f"{url}issue/") == (422, "busy")
    assert finished(api, started)["problems"] == 1
    assert api.rows(f"{url}problems/?page_size=1", "code") == ["missing_reading"]

    read(contract, "2025-09-30", day=180, night=95)
    # Under 500 kWh a year: 17.59 + 43.69 + 5.03 + 8.83 + 2.88 + 0.02 + 0.96 + 0.83 + 2.86 = 82.69 net.
    assert finished(api, api.post(f"{url}retry/"))["documents"]["draft"] == {"count": 1, "gross": "101.71"}
    (draft_id,) = api.rows(f"{url}drafts/")
    assert api.rows("invoices/") == [] and api.call("get", f"invoices/{draft_id}/").status_code == 404

    assert finished(api, api.post(f"{url}issue/"))["documents"]["issued"]["count"] == 1
    assert api.rows(f"invoices/?contract={contract.pk}&unpaid=true", "number") == ["FV/2025/00001"]
    issued = api.get(f"invoices/{draft_id}/")
    assert issued["vat_rates"] == [
        {"rate": "23", "exempt": False, "net": "82.69", "vat": "19.02", "gross": "101.71"}
    ]
    assert sum(Decimal(line["amount"]) for line in issued["lines"]) == Decimal("82.69")
    assert [line["quantity"] for line in issued["lines"][:3]] == ["1", "180", "95"]
    assert all(line["clause"] and line["tariff"] == "stoen-2025" for line in issued["lines"])
    assert contract.customer.documents.get().issued_by.username == "admin"
    assert "101,71" in pdf_text(api.client.get(issued["pdf"], headers={"accept": "application/pdf"}).content)


def test_drafts_are_listed_in_few_queries_and_discarded(api, issuer):
    for _ in range(3):
        household(issuer)
    url, counts = f"bill-runs/{draft().pk}/", []
    api.get(url)

    for size in (1, 3):
        with CaptureQueriesContext(connection) as queries:
            assert len(api.rows(f"{url}drafts/?page_size={size}")) == size
        counts.append(sum(one["sql"].startswith("SELECT") for one in queries))

    assert counts[0] == counts[1]
    assert finished(api, api.post(f"{url}discard/"))["documents"]["draft"] == {"count": 0, "gross": "0.00"}


def test_a_payment_settles_what_it_names_until_it_is_reversed(api, set_today):
    set_today("2025-08-20")
    issuer, customer = make_issuer(), make_customer()
    old, new = invoice(issuer, customer, "100"), invoice(issuer, customer, "50", on="2025-08-15")
    body, url = {"customer": customer.pk, "amount": "60.10", "invoices": [new.pk]}, f"balances/{customer.pk}/"

    payment = api.post("payments/", body)

    assert (payment["amount"], payment["unallocated"], payment["reversed_on"]) == ("60.10", "0.00", None)
    assert [(item["invoice"], item["amount"]) for item in api.get(url)["items"]] == [(old.pk, "89.90")]
    assert api.rows("invoices/", "unsettled") == ["89.90", "0.00"]
    assert (
        api.post(f"payments/{payment['id']}/reverse/", {"reason": "Pomyłka"})["reversed_on"] == "2025-08-20"
    )
    assert api.refused(f"payments/{payment['id']}/reverse/", {"reason": "Znów"}) == (400, "invalid_input")
    assert (api.get(url)["balance"], api.get(url)["overdue"]) == ("150.00", "100.00")
    assert (api.rows("payments/?reversed=true"), api.rows("payments/?reversed=false")) == (
        [payment["id"]],
        [],
    )
    assert LedgerEntry.objects.filter(entered_by__username="admin").count() == 2

    stranger = make_customer()
    assert api.rows("balances/?unsettled=true", "customer") == [customer.pk]
    assert api.refused("payments/", body | {"customer": stranger.pk})[2:] == ("invoices",)
    make_issuer("druga")
    assert api.refused("payments/", {"customer": stranger.pk, "amount": 1})[2:] == ("issuer",)
