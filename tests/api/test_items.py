from tests.billing.ksef.invoicing import business
from tests.factories import ADDRESS, bill, household

BASIS = "art. 43 ust. 1 pkt 36 ustawy o VAT"


def test_a_recipient_a_sub_meter_and_a_rebate_reach_the_invoice(api, issuer):
    main, tenant = household(issuer, 500, customer=business()), household(issuer, 200)
    post = {"postal_street": "ul. Biurowa 3", "postal_postcode": "00-003", "postal_city": "Łódź"}
    recipient = api.post("recipients/", {"customer": main.customer_id, "name": "Oddział"} | ADDRESS | post)
    api.ok("patch", f"contracts/{main.pk}/", {"recipient": recipient["id"]})
    api.post("sub-meters/", {"point": tenant.point_id, "parent": main.point_id, "start": "2025-07-01"})
    api.post(
        "contract-items/", {"contract": main.pk, "name": "Rabat", "price": "-5.50", "start": "2025-07-01"}
    )
    bill()

    invoice = api.get(f"invoices/{main.customer.documents.get().pk}/")
    assert (invoice["recipient"]["name"], invoice["postal_address"]["street"]) == ("Oddział", "ul. Biurowa 3")
    assert (invoice["settlements"][0]["kwh"], invoice["lines"][-1]["amount"]) == ("300", "-5.50")
    assert api.refused(f"recipients/{recipient['id']}/", method="delete")[1] == "not_allowed"


def test_an_invoice_is_written_issued_and_corrected(api, issuer):
    head = {"issuer": issuer.slug, "customer": business().pk, "start": "2026-03-02"}
    rent = {"name": "Najem", "price": "100", "vat": "exempt", "exemption": BASIS}
    draft = api.post("written-invoices/", head | {"lines": [rent]})
    invoice = api.post(f"written-invoices/{draft['id']}/issue/")

    assert (draft["number"], invoice["number"][:3]) == ("", "FV/")
    assert [(one["rate"], one["exempt"], one["net"]) for one in invoice["vat_rates"]] == [
        ("0", True, "100.00")
    ]
    assert api.refused(f"written-invoices/{draft['id']}/", method="delete")[1] == "not_allowed"
    cheaper = {"reason": "Rabat", "lines": [rent | {"price": "90"}]}
    assert api.post(f"written-invoices/{draft['id']}/correct/", cheaper)["gross"] == "-10.00"

    old = {"number": "E/1", "issued_on": "2026-03-03", "was": [rent]}
    correction = api.post("written-invoices/correct-outside/", head | cheaper | old)
    assert (correction["gross"], correction["corrects_outside"]["number"]) == ("-10.00", "E/1")
