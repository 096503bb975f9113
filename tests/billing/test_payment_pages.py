from django.urls import reverse

from taryfikator.billing.bank.tasks import choose_columns, upload_statements
from taryfikator.billing.ledger.balances import balance_of
from tests.factories import make_customer
from tests.paying import imported, invoice, mt940, owed


def url(name, *arguments):
    return reverse(f"admin:billing_{name}", args=arguments)


def test_a_clerk_keeps_an_account_through_its_forms(issuer, clerk):
    customer = make_customer()
    debt = invoice(issuer, customer, "100").ledger_entry

    def submit(address, **values):
        form = clerk.get(address).context["form"]
        return clerk.post(address, form.initial | values, follow=True).content.decode()

    submit(url("ledgerentry_payment", customer.pk), issuer=issuer.pk, amount="30", pays=[debt.pk])
    assert "Only what is still owed" in submit(url("ledgerentry_write_off", debt.pk), amount="71", reason="x")
    submit(url("ledgerentry_write_off", debt.pk), amount="10", reason="ugoda")
    submit(url("ledgerentry_reversal", customer.ledger_entries.get(kind="payment").pk), reason="pomyłka")
    submit(url("ledgerentry_instalments", debt.pk))
    assert [amount for _, amount in owed(customer)] == ["30.00"] * 3
    assert "Agreed instalments" in clerk.get(url("ledgerentry_change", debt.pk)).content.decode()
    assert "Yearly rate" in clerk.get(url("arrearsletter_interest", customer.pk, issuer.pk)).content.decode()
    assert "Nobody is in arrears" in clerk.get(url("arrearsletter_debtors")).content.decode()
    assert "opening balances" in clerk.get(url("ledgerentry_import")).content.decode()


def test_the_empty_list_of_closed_months_says_who_closes_one(clerk):
    assert "A supervisor closes a month" in clerk.get(url("closedmonth_changelist")).text


def test_a_history_goes_by_its_days_as_the_language_writes_them(issuer, clerk, settings):
    content = "Data;Kwota;Tytuł\n05.08.2025;10,00;prąd\n01.08.2025;20,00;prąd".encode()
    file = upload_statements(name="historia.csv", content=content)
    choose_columns(file=file, places={"day": 0, "amount": 1, "title": 2}, account=issuer.bank_account)
    clerk.cookies[settings.LANGUAGE_COOKIE_NAME] = "pl"

    previewed = clerk.get(url("statementfile_change", file.pk))
    booked = clerk.post(url("statementfile_confirm", file.pk), follow=True)

    assert "01.08.2025 – 05.08.2025" in previewed.text
    assert "01.08.2025 – 05.08.2025" in booked.text


def test_undoing_an_import_names_the_file(issuer, clerk):
    [transfer] = imported(mt940(("10.00", "TYT.: PRĄD")))
    page = clerk.get(url("statementfile_withdraw", transfer.file_id))
    assert f"Undo the import: {transfer.file.name}" in page.text


def test_closing_a_month_says_what_was_closed(issuer, clerk):
    def close():
        return clerk.post(url("closedmonth_close"), {"issuer": issuer.pk, "month": "2025-08-10"}, follow=True)

    assert f"The ledger of {issuer} is now closed up to and including Aug. 31, 2025." in close().text
    assert "is closed up to" in close().text


def test_a_transfer_cannot_pay_more_than_it_brought(issuer, clerk):
    customer, [transfer] = make_customer(), imported(mt940(("10.00", "TYT.: PRĄD")))
    response = clerk.post(url("banktransfer_assign", transfer.pk), {"customer": customer.pk, "amount": "11"})
    assert "Only 10.00 zł of this transfer is left" in response.content.decode()
    assert balance_of(customer) == 0
