"""A contract's buyer, company or point turns out to be wrong. A month of 200 kWh costs 84.89 zł."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.corrections.parties import correct_buyers_data, misnamed_invoices, put_contract_right
from taryfikator.billing.drafting.invoices import Drafter
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.xml.faults import checked_xml
from taryfikator.billing.ksef.xml.sources import load_sources
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.models import Document
from taryfikator.billing.moving.handover import Successor, move_out
from taryfikator.billing.pending.cancelling import cancel_pending
from taryfikator.billing.pending.charges import add_pending
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.messages import verbatim
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.metering.readings import store_reading
from taryfikator.customers.models import Contract, DeliveryPoint, Meter
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from tests.factories import (
    bill,
    correct,
    day,
    draft,
    faults,
    household,
    issue,
    make_contract,
    make_customer,
    make_issuer,
    pdf_text,
    ppe,
    read,
)
from tests.paying import invoice, pay
from tests.prosumers import prosumer, publish_months, read_months
from tests.quoting import refusal

MONTH = Decimal("84.89")


def put_right(contract, on="2025-08-10", **right):
    contract.refresh_from_db()
    now = {name: getattr(contract, name) for name in ("customer", "issuer", "point")}
    return put_contract_right(contract=contract, reason="Zły nabywca", today=day(on), **now | right)


def correct_data(customer, *invoices, on="2025-08-10"):
    ids = [one.pk for one in invoices]
    return correct_buyers_data(customer=customer, invoices=ids, reason="Błędne dane", today=day(on))


def xml_of(document):
    return checked_xml(load_sources([Document.objects.get(pk=document.pk)])[0])


def on_forecasts(issuer):
    """A half-yearly cycle whose July forecast, of 200 kWh, is issued and paid."""
    fields = {"forecasts": True, "previous_annual_kwh": 2355}
    contract = make_contract(issuer, cycle="6m", contract=fields)
    read(contract, "2025-06-30", all_day=1000)
    [forecast] = bill()
    pay(issuer, contract.customer, str(forecast.gross))
    read(contract, "2025-12-31", all_day=1400)
    return contract, forecast


@pytest.mark.parametrize(
    ("field", "action"),
    [
        ("customer", "Zmiana odbiorcy"),
        ("issuer", "Zły nabywca, firma lub punkt"),
        ("point", "Zły nabywca, firma lub punkt"),
    ],
)
def test_the_parties_and_the_point_are_frozen_once_billed(issuer, field, action):
    billed, drafted = household(issuer), household(issuer, start="2025-08-01")
    bill()
    others = {
        "customer": make_customer(),
        "issuer": make_issuer("inna"),
        "point": DeliveryPoint.objects.create(code=ppe(99)),
    }

    assert action in str(refusal(update_row, billed, {field: others[field]}))
    update_row(drafted, {field: others[field]})


def test_a_wrong_buyer_is_corrected_to_zero_and_the_right_one_invoiced(issuer):
    contract, right = household(issuer), make_customer(kind="business", nip="5260250274")
    wrong, [original] = contract.customer, bill()
    pay(issuer, wrong, "84.89")

    zero, new = put_right(contract, customer=right)

    assert (zero.corrects, zero.customer, zero.gross) == (original, wrong, -MONTH)
    assert (new.kind, new.corrects, new.customer, new.gross) == ("invoice", None, right, MONTH)
    assert (balance_of(wrong), balance_of(right)) == (-MONTH, MONTH)
    assert "<RodzajFaktury>KOR<" in xml_of(zero) and "<P_15>-84.89<" in xml_of(zero)
    assert "<RodzajFaktury>VAT<" in xml_of(new) and "<NIP>5260250274<" in xml_of(new)
    assert (draft().documents.count(), correct().documents.count(), faults()) == (0, 0, [])
    assert "change nothing" in str(refusal(lambda: put_right(contract, customer=right)))


def test_a_later_correction_goes_to_the_right_buyer_and_putting_back_undoes_all(issuer):
    contract, right = household(issuer), make_customer()
    wrong, _ = contract.customer, bill()
    register = contract.point.meters.get().registers.get()
    store_reading(register=register, day=date(2025, 7, 31), value=Decimal(1300), method="physical", user=None)

    _zero, new = put_right(contract, customer=right)
    [correction] = issue(correct(since=None), on="2025-08-10")
    assert (correction.corrects, balance_of(right), balance_of(wrong)) == (new, Decimal("117.11"), 0)

    put_right(contract, customer=wrong)
    assert (balance_of(right), balance_of(wrong), faults()) == (0, Decimal("117.11"), [])


@pytest.mark.parametrize("settled_first", [False, True])
def test_the_wrong_buyers_paid_forecast_stays_theirs(issuer, settled_first):
    contract, forecast = on_forecasts(issuer)
    wrong, right = contract.customer, make_customer()
    if settled_first:
        bill("2025-12-31")

    put_right(contract, on="2025-12-31", customer=right)
    bill("2025-12-31")

    [settled] = right.documents.all()
    assert (settled.settlements.get().kwh, settled.lines.filter(code="set_off").count()) == (400, 0)
    assert (balance_of(wrong), balance_of(right)) == (-forecast.gross, settled.gross)
    assert sum(one.vat for one in wrong.documents.all()) == 0
    assert faults() == []


def test_the_other_contracts_of_a_shared_invoice_stay(issuer):
    wrong, right = make_customer(), make_customer()
    moved, _kept = (household(issuer, customer=wrong, contract={"shares_invoice": True}) for _ in range(2))
    bill()

    put_right(moved, customer=right)

    assert (balance_of(wrong), balance_of(right), faults()) == (MONTH, MONTH, [])


def test_a_wrong_company_is_put_right(issuer):
    contract, other = household(issuer), make_issuer("inna", nip="5260250274")
    bill()

    zero, new = put_right(contract, issuer=other)

    assert [(one.issuer, one.gross) for one in (zero, new)] == [(issuer, -MONTH), (other, MONTH)]
    assert faults() == []


def test_a_wrong_point_is_corrected_from_the_right_ones_readings(issuer):
    contract, point = household(issuer), DeliveryPoint.objects.create(code=ppe(99))
    bill()
    meter = Meter.objects.create(point=point, number="L9")
    read(contract, "2025-06-30", meter=meter, all_day=0)
    read(contract, "2025-07-31", meter=meter, all_day=150)

    assert put_right(contract, point=point) == []
    issue(correct(since=None))

    assert (balance_of(contract.customer), faults()) == (Decimal("68.81"), [])


def twin_of(contract):
    """Another point, with the same 200 kWh in July."""
    meter = Meter.objects.create(point=DeliveryPoint.objects.create(code=ppe(99)), number="L9")
    read(contract, "2025-06-30", meter=meter, all_day=0)
    read(contract, "2025-07-31", meter=meter, all_day=200)
    return meter.point


@pytest.mark.parametrize("with_the_buyer", [False, True])
def test_a_wrong_point_is_corrected_though_the_amounts_stay_the_same(issuer, with_the_buyer):
    contract = household(issuer)
    bill()
    customer = make_customer() if with_the_buyer else contract.customer
    put_right(contract, point=twin_of(contract), customer=customer)

    [correction] = issue(correct(since=None))

    assert ppe(99) in xml_of(correction) and ppe(99) in pdf_text(pdf_of(correction))
    assert (correction.gross, correction.customer, balance_of(customer)) == (0, customer, MONTH)
    assert (list(open_flags()), correct().documents.count(), faults()) == ([], 0, [])


def test_a_points_new_code_corrects_nothing_even_if_the_contract_once_had_another_point(issuer):
    contract = household(issuer)
    put_right(contract, point=(point := twin_of(contract)))
    bill()

    update_row(point, {"code": ppe(98)})

    assert (correct().documents.count(), faults()) == (0, [])


def test_a_misspelt_name_is_corrected_with_no_change_in_the_amounts(issuer):
    contract = household(issuer, customer=make_customer(name="Jan Kowlaski"))
    [original], customer = bill(), contract.customer
    update_row(customer, {"name": "Jan Kowalski"})
    flag_changed_invoices()

    [correction] = correct_data(customer, original)

    xml, text = xml_of(correction), pdf_text(pdf_of(correction))
    assert "<Podmiot2K><DaneIdentyfikacyjne><BrakID>1</BrakID><Nazwa>Jan Kowlaski<" in xml
    assert "<P_15>0.00<" in xml and "<FaWiersz>" not in xml
    assert "Jan Kowalski" in text and "Dane nabywcy przed korektą: Jan Kowlaski" in text
    assert (balance_of(customer), list(open_flags()), list(misnamed_invoices(customer))) == (MONTH, [], [])
    assert faults() == []


def test_a_one_off_invoice_is_still_corrected_to_zero_after_its_buyers_data(issuer):
    customer = make_customer()
    original = invoice(issuer, customer, "100")
    update_row(customer, {"city": "Kutno"})
    correct_data(customer, original)

    zero = correct_one_off(original=original, reason=verbatim("Pomyłka"))
    issue_documents([zero.pk], today=day("2025-08-10"))

    assert balance_of(customer) == 0


def test_a_wrong_nip_takes_a_correction_to_zero_under_it_and_a_new_invoice(issuer):
    customer = make_customer(kind="business", nip="5260250274")
    household(issuer, customer=customer)
    [original] = bill()
    pay(issuer, customer, "84.89")
    update_row(customer, {"nip": "7740001454"})

    zero, new = correct_data(customer, original)

    assert [(one.buyer["nip"], one.gross) for one in (zero, new)] == [
        ("5260250274", -MONTH),
        ("7740001454", MONTH),
    ]
    assert "7740001454" not in xml_of(zero) and "5260250274" not in xml_of(new)
    assert (new.amount_due, balance_of(customer), list(misnamed_invoices(customer))) == (0, 0, [])
    assert faults() == []


def test_a_successor_from_a_day_that_is_already_billed(issuer):
    contract, successor = household(issuer), make_customer()
    read(contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")

    move = move_out(
        contract=contract,
        last_day=date(2025, 7, 31),
        states={},
        today=date(2025, 9, 5),
        successor=Successor(successor, "U-2"),
        correct_billed=True,
    )
    issue(move.run, on="2025-09-05")
    bill("2025-08-31", on="2025-09-05")

    assert (balance_of(contract.customer), balance_of(successor), faults()) == (MONTH, MONTH, [])


def test_a_customer_that_an_old_release_overwrote_is_not_given_the_forecasts(issuer):
    contract, forecast = on_forecasts(issuer)
    first, second = contract.customer, make_customer()
    Contract.objects.update(customer=second)

    assert draft("2025-12-31").problems.get().code == "wrong_party"
    assert [check for check, text in faults() if forecast.number in text] == ["inputs"]

    update_row(Contract.objects.get(), {"customer": first})
    [settled] = bill("2025-12-31")
    assert (settled.customer, settled.lines.get(code="set_off").sets_off, faults()) == (first, forecast, [])


def test_the_clerk_puts_a_buyer_and_their_data_right(issuer, clerk):
    contract, right = household(issuer), make_customer()
    [original] = bill()
    url = reverse("admin:billing_flag_wrong_party", args=[contract.pk])
    assert url in clerk.get(reverse("admin:customers_contract_change", args=[contract.pk])).text
    assert original.number in clerk.get(url).text

    typed = {"customer": right.pk, "issuer": issuer.pk, "point": contract.point_id, "reason": "Pomyłka"}
    assert "Corrective invoice FK/" in clerk.post(url, typed, follow=True).text

    new, url = right.documents.get(), reverse("admin:billing_flag_buyers_data", args=[right.pk])
    assert url in clerk.get(reverse("admin:billing_document_change", args=[new.pk])).text
    assert "first mend" in clerk.get(url).text
    update_row(right, {"street": "ul. Inna 2"})
    assert "Tick at least one" in clerk.post(url, {"reason": "Adres"}).text
    clerk.post(url, {"invoices": [new.pk], "reason": "Adres"})
    assert new.corrections.get().buyer["street"] == "ul. Inna 2"


def test_an_added_charge_moves_to_the_right_buyer_and_is_cancelled_there(issuer):
    contract, right = household(issuer), make_customer()
    wrong, today = contract.customer, date(2025, 7, 20)
    fee = invoice(issuer, make_customer(), "100", on="2025-07-01").lines.get()
    lines = (Line(*(getattr(fee, name) for name in Line._fields)),)
    charge = add_pending(
        key="fee",
        contract=contract,
        bill=Bill(lines, sum_vat(lines)),
        subject=verbatim("Opłata"),
        today=today,
    )
    bill()

    put_right(contract, customer=right)
    assert (balance_of(wrong), balance_of(right)) == (0, MONTH + 100)

    cancel_pending(charge=charge, reason=verbatim("Pomyłka"), today=day("2025-08-10"))
    assert (balance_of(wrong), balance_of(right), faults()) == (0, MONTH, [])


def test_a_prosumers_deposit_follows_the_invoice_to_the_right_buyer(issuer):
    """100 kWh make a bill of 115.62 zł, of which the deposit pays the 61.50 zł of energy."""
    contract, right = prosumer(issuer), make_customer()
    wrong = contract.customer
    read_months(contract, all_day=[100], export_kwh=[1000])
    publish_months(200)
    bill("2025-06-30", "2025-07-12")

    put_right(contract, customer=right)

    assert (balance_of(wrong), balance_of(right), faults()) == (0, Decimal("54.12"), [])


def test_a_forecast_that_an_old_release_set_off_for_another_customer_is_given_back(issuer, monkeypatch):
    contract, forecast = on_forecasts(issuer)
    first, second = contract.customer, make_customer()
    Contract.objects.update(customer=second)
    with monkeypatch.context() as patch:
        patch.setattr(Drafter, "_check_forecasts", lambda *arguments: None)
        [settled] = bill("2025-12-31")
    assert faults() == [("inputs", f"{settled.number} sets off a forecast that was issued to someone else.")]

    correct_data(second, settled, on="2025-12-31")

    assert (balance_of(first), balance_of(second)) == (-forecast.gross, settled.gross + forecast.gross)
    assert faults() == []
