from taryfikator.billing.corrections.parties import correct_buyers_data, put_contract_right
from tests.billing.ksef.invoicing import Xml, business, send, send_later, submission_of
from tests.factories import bill, day, household

DONE = {"reason": "Pomyłka", "today": day("2026-03-03")}


def test_ksef_takes_the_correction_to_zero_the_new_invoice_and_a_correction_of_its_buyers_data(
    issuer, account, ksef
):
    contract, right = household(issuer, customer=business()), business(nip="2222222222", name="Piekarnia")
    [original] = bill(on="2026-03-02")
    send()

    zero, new = put_contract_right(
        contract=contract, customer=right, issuer=issuer, point=contract.point, **DONE
    )
    right.name = "Piekarnia Sp. z o.o."
    right.save()
    [renamed] = correct_buyers_data(customer=right, invoices=[new.pk], **DONE)
    send()
    send_later()

    assert ksef.accepted == sorted(one.number for one in (original, zero, new, renamed))
    assert (Xml(zero)["NIP"][1], Xml(zero)["P_15"]) == ("1111111111", ["-84.89"])
    assert Xml(zero)["NrKSeFFaKorygowanej"] == [submission_of(original).number]
    assert (Xml(new)["NIP"][1], Xml(new)["RodzajFaktury"], Xml(new)["P_15"]) == (
        "2222222222",
        ["VAT"],
        ["84.89"],
    )
    assert Xml(renamed)["NrKSeFFaKorygowanej"] == [submission_of(new).number]
    assert Xml(renamed)["Nazwa"][1:] == ["Piekarnia Sp. z o.o.", "Piekarnia"]
