from taryfikator.complaints.bonifications.granting import grant
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.models import Event
from tests.api.calling import Caller, login_of
from tests.factories import day, make_contract, make_customer, pdf_text
from tests.paying import invoice


def test_a_complaint_gets_its_deadline_and_confirmation(api, issuer, set_today):
    set_today("2025-08-10")
    contract = make_contract(issuer)
    body = {
        "contract": contract.pk,
        "topic": "invoice",
        "description": "Za drogo",
        "received_on": "2025-08-08",
    }
    own, others = (invoice(issuer, one, "10").pk for one in (contract.customer, make_customer()))

    assert api.refused("cases/complaints/", body | {"invoice": others}) == (400, "invalid_input")
    case = api.post("cases/complaints/", body | {"invoice": own})

    assert (case["state"], case["complaint"]["invoice"], case["handling"]["due_on"]) == (
        "received",
        own,
        "2025-08-22",
    )
    assert Event.objects.get().user.username == "admin"
    assert api.rows("cases/?open=true&kind=complaint") == [case["id"]] and not api.rows("cases/?open=false")
    assert "Za drogo" in pdf_text(
        api.call("get", f"cases/{case['id']}/letters/{case['letters'][0]['id']}/").content
    )


def test_a_bonification_is_asked_for_and_shows_what_was_granted(api, issuer, set_today):
    set_today("2025-08-10")
    body = {"contract": make_contract(issuer).pk, "ground": "complaint_refused", "occurred_on": "2025-08-01"}

    case = api.post("cases/bonifications/", body)
    customer = Caller(login_of(Bonification.objects.get().customer))
    assert customer.rows("cases/?state=examining", "description") == [None]
    assert customer.rows("cases/?state=due") == []
    grant(case=Bonification.objects.get(), today=day("2025-08-11"))

    assert (case["state"], case["bonification"]["asked_on"]) == ("due", "2025-08-10")
    # 1/50 of 7155.48 is 143.11, and VAT on that 32.92.
    assert api.get(f"cases/{case['id']}/")["bonification"]["granted"] == "176.03"
