"""A buyer, its recipient and their post, and buyers abroad."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.urls import reverse

from taryfikator.billing.by_hand.writing import WrittenLine, write_invoice
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.xml.sources import is_consumer
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract, Customer, Recipient
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.recipients import RecipientSheet
from taryfikator.personal_data.anonymising import anonymise
from tests.billing.ksef.invoicing import Xml, business, issued
from tests.factories import (
    ADDRESS,
    bill,
    correct,
    draft,
    faults,
    household,
    issue,
    make_customer,
    pdf_text,
    read,
)
from tests.paying import pay
from tests.portal.visiting import Visit

OFFICE = {
    "postal_name": "Centrum Usług Wspólnych",
    "postal_street": "ul. Biurowa 3",
    "postal_postcode": "00-003",
    "postal_city": "Łódź",
}
NO_ROWS = {"contracts-TOTAL_FORMS": 0, "contracts-INITIAL_FORMS": 0}


def school(customer, name="Szkoła nr 1", **fields):
    usual = {"role": "local_government", "nip": "2222222222"}
    return Recipient.objects.create(customer=customer, name=name, **ADDRESS | usual | fields)


def test_a_municipality_from_entry_to_a_valid_invoice_and_its_correction(issuer, clerk):
    form = {"number": "G1", "kind": "business", "name": "Gmina Testowa", "nip": "1111111111"}
    assert (
        clerk.post(reverse("admin:customers_customer_add"), form | ADDRESS | OFFICE | NO_ROWS).status_code
        == 302
    )
    buyer = Customer.objects.get()
    form = {
        "customer": buyer.pk,
        "name": "Szkoła nr 1",
        "role": "local_government",
        "internal_id": "111111111100012",
    }
    assert clerk.post(reverse("admin:customers_recipient_add"), form | ADDRESS).status_code == 302
    contract = household(issuer, customer=buyer, contract={"recipient": Recipient.objects.get()})
    [invoice] = bill()
    # The building passes to another school, which has nothing to do with July.
    Contract.objects.update(recipient=school(buyer, "Szkoła nr 2"))
    read(contract, "2025-07-31", all_day=1150)
    [correction] = issue(correct())

    visit = Visit(buyer)
    for document, kind in ((invoice, "VAT"), (correction, "KOR")):
        xml, printed = Xml(document), pdf_text(pdf_of(document))
        assert (xml["RodzajFaktury"], xml["Podmiot2/DaneIdentyfikacyjne/NIP"]) == ([kind], ["1111111111"])
        assert (xml["JST"], xml["GV"], xml["Podmiot3/Rola"]) == (["1"], ["2"], ["8"])
        assert (xml["Podmiot3/DaneIdentyfikacyjne/Nazwa"], xml["IDWew"]) == (
            ["Szkoła nr 1"],
            ["1111111111-00012"],
        )
        assert xml["Podmiot2/AdresKoresp/AdresL1"] == ["Centrum Usług Wspólnych, ul. Biurowa 3"]
        assert all(name in printed for name in ("Gmina Testowa", "Szkoła nr 1", "ul. Biurowa 3"))
        shown = visit.get("document", document.pk).text
        assert "Szkoła nr 1" in shown and "ul. Biurowa 3" in shown
    assert faults() == []


def test_a_forgotten_recipient_is_put_on_the_invoice_and_stays_on_later_corrections(issuer, clerk):
    buyer = business()
    contract = household(issuer, customer=buyer)
    [invoice] = bill()
    url = reverse("admin:billing_writteninvoice_recipient", args=[invoice.pk])
    form = {"recipient": school(buyer).pk, "reason": "Brak odbiorcy"}
    assert url in clerk.get(reverse("admin:billing_document_change", args=[invoice.pk])).text
    clerk.post(url, form)
    clerk.post(reverse("admin:billing_document_issue", args=[invoice.corrections.get().pk]))
    assert "This would change nothing." in clerk.post(url, form).text
    read(contract, "2025-07-31", all_day=1150)
    correct()

    named, lowered = Document.objects.filter(corrects=invoice).order_by("pk")
    assert (named.gross, Xml(named)["JST"], lowered.recipient) == (0, ["1"], named.recipient)
    assert "Szkoła nr 1" in pdf_text(pdf_of(named))
    assert faults() == []


def test_a_shared_invoice_is_one_recipients(issuer):
    buyer = business()
    first, second = school(buyer, **OFFICE), school(buyer, "Oddział", role="branch", nip="")
    for recipient in (first, first, second):
        household(issuer, customer=buyer, contract={"recipient": recipient, "shares_invoice": True})

    schools, branch = bill()
    assert (schools.settlements.count(), schools.postal_address["street"]) == (2, "ul. Biurowa 3")
    assert Xml(schools)["Podmiot3/AdresKoresp/AdresL2"] == ["00-003 Łódź"]
    assert (Xml(branch)["Podmiot3/Rola"], Xml(branch)["JST"], branch.postal_address) == (["2"], ["2"], None)


def test_a_draft_follows_its_recipient(issuer):
    buyer = business()
    household(issuer, customer=buyer)
    run = draft()
    Contract.objects.update(recipient=school(buyer))
    assert issue(run) == []

    Recipient.objects.update(name="Szkoła im. Kopernika")
    assert [one.recipient["name"] for one in issue(run)] == ["Szkoła im. Kopernika"]


@pytest.mark.parametrize(
    ("country", "typed", "named"),
    [
        ("Niemcy", "136 695 976", {"KodUE": "DE", "NrVatUE": "136695976"}),
        ("gr", "EL094259216", {"KodUE": "EL", "NrVatUE": "094259216"}),
        ("CH", "CHE-107.787.577", {"KodKraju": "CH", "NrID": "CHE-107.787.577"}),
    ],
)
def test_a_foreign_buyer_is_billed_with_polish_vat(issuer, country, typed, named):
    table = (
        "Numer;Nazwa;Ulica;Kod;Miasto;Kraj;Zagraniczny numer podatkowy\n"
        f"Z1;Muster GmbH;Hauptstraße 1;10115;Berlin;{country};{typed}\n"
    )
    assert not CustomerSheet().import_file(table.encode()).has_validation_errors()
    buyer = Customer.objects.get()
    contract = household(issuer, customer=buyer)
    [invoice] = bill()
    read(contract, "2025-07-31", all_day=1150)
    [correction] = issue(correct())

    assert (buyer.kind, buyer.postcode, is_consumer(invoice.buyer)) == ("business", "10115", False)
    for xml in map(Xml, (invoice, correction)):
        assert {name: xml[f"Podmiot2/DaneIdentyfikacyjne/{name}"][0] for name in named} == named
        assert (xml["Podmiot2/Adres/KodKraju"], set(xml["P_12"])) == ([buyer.country], {"23"})


@pytest.mark.parametrize(
    ("fields", "wrong"),
    [
        ({"country": "DE"}, "tax_id"),
        ({"country": "DE", "tax_id": "DE136695977"}, "tax_id"),
        ({"tax_id": "DE136695976"}, "tax_id"),
        ({"country": "XX", "nip": "1111111111"}, "country"),
        ({"nip": "1111111111", "postcode": "SW1A 1AA"}, "postcode"),
        ({"nip": "1111111111", "postal_name": "Biuro"}, "postal_street"),
    ],
)
def test_a_slip_in_a_buyers_details_names_its_field(db, fields, wrong):
    with pytest.raises(ValidationError) as caught:
        Customer(**{"number": "1", "name": "Firma", "kind": "business"} | ADDRESS | fields).full_clean()
    assert wrong in caught.value.message_dict


def test_a_contract_takes_only_its_own_customers_recipient(issuer):
    contract = household(issuer)
    contract.recipient = school(business())
    with pytest.raises(ValidationError) as caught:
        contract.full_clean()
    assert "recipient" in caught.value.message_dict


def test_recipients_travel_in_sheets(issuer):
    buyer = business(**OFFICE)
    household(
        issuer, customer=buyer, contract={"recipient": school(buyer, **OFFICE), "signed_on": date(2025, 6, 1)}
    )
    sheets = ((CustomerSheet(), Customer), (RecipientSheet(), Recipient), (ContractSheet(), Contract))
    files = [sheet.workbook(sheet.rows_of(model.objects.all())) for sheet, model in sheets]
    Contract.objects.update(recipient=None)
    Recipient.objects.all().delete()

    results = [sheet.import_file(file).totals for (sheet, _model), file in zip(sheets, files, strict=True)]
    assert (results[0]["skip"], results[1]["new"], results[2]["update"]) == (1, 1, 1)
    assert Contract.objects.get().recipient.postal_city == "Łódź"


def test_anonymising_leaves_no_postal_address_recipient_or_typed_name(issuer):
    buyer, end = make_customer(**OFFICE | {"postal_name": "Tajny"}), date(2025, 7, 31)
    contract = household(
        issuer, customer=buyer, contract={"recipient": school(buyer, "Tajny", **OFFICE), "end": end}
    )
    contract.items.create(name="Tajny", price=5, start=contract.start)
    [invoice] = bill()
    lines = [WrittenLine("Tajny", Decimal(10))]
    written = issued(write_invoice(issuer=issuer, customer=buyer, days=Period(end, end), lines=lines), end)
    pay(issuer, buyer, invoice.gross + written.gross, on=end)
    anonymise(customer=buyer, today=date(2040, 1, 1))

    models = [one for app in ("customers", "billing") for one in apps.get_app_config(app).get_models()]
    stored = json.dumps(
        [list(one._base_manager.values()) for one in models if one._meta.managed], default=str
    )
    assert "tajny" not in stored.lower() and "biurowa" not in stored.lower()
    assert faults() == []
