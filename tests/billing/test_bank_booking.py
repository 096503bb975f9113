"""Booking a transfer once, to the right customer, and the way back."""

from contextlib import suppress
from decimal import Decimal
from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from taryfikator.billing.bank import undoing
from taryfikator.billing.bank.booking import assign_transfer
from taryfikator.billing.bank.refunds import order_file, order_refunds
from taryfikator.billing.bank.tasks import choose_columns, import_statements, upload_statements
from taryfikator.billing.bank.titles import stands_alone
from taryfikator.billing.bank.undoing import withdraw_import
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.closing import close_month
from taryfikator.billing.ledger.entries import record_opening_balance, reverse_entry
from taryfikator.billing.ledger.models import Refund
from taryfikator.billing.ledger.refunds import ask_refund, pay_refund
from taryfikator.billing.ledger.transfers import BankTransfer, RefundOrder, StatementFile
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import resume, run_chunk, run_here, without_workers
from taryfikator.common.messages import verbatim
from taryfikator.common.text import fold
from tests.bank_files import HISTORY, PAYERS, camt, elixir, entry, sta, transfer, workbook
from tests.factories import day, faults, make_customer, make_issuer
from tests.paying import OWN_ACCOUNT, imported, invoice, mt940, owed, pay

TITLE, TODAY = "Za prąd FV/2025/00001", day("2025-08-12")
FORMATS = {
    "mt940": sta(f"020~00152~20{TITLE}~32EWA SLASKA POLNA 2~38{PAYERS}", code="NTRF//77"),
    "camt": camt(entry("12.50", transfer("12.50", TITLE, reference="A1"))),
    "report": camt(entry("12.50", transfer("12.50", TITLE, reference="B7")), kind="052"),
    "elixir": elixir(1250, TITLE),
    "table": f"Data;Kwota;Tytuł;Nadawca\n11.08.2025;12,50;{TITLE};Śląska Ewa",
}


@pytest.fixture
def issuer(db):
    return make_issuer()


@pytest.fixture
def debtor(issuer):
    customer = make_customer()
    invoice(issuer, customer, "100")
    return customer


def url(name, *arguments):
    return reverse(f"admin:billing_{name}", args=arguments)


def bring(name):
    if name == "table":
        file = upload_statements(name="h.csv", content=FORMATS[name].encode())
        choose_columns(file=file, places={"day": 0, "amount": 1, "title": 2, "party": 3}, account=OWN_ACCOUNT)
    return imported(FORMATS[name].encode())


@pytest.mark.parametrize("first", FORMATS)
def test_a_transfer_that_comes_in_every_format_is_booked_once(debtor, first):
    assert [one.state for one in bring(first)] == ["matched"]
    assert [bring(name) for name in FORMATS] == [[]] * 5
    assert balance_of(debtor) == Decimal("87.50")


def test_equal_transfers_with_no_balances_each_count(debtor):
    def notice(*references):
        return camt(*(entry("10", transfer("10", TITLE, reference=one)) for one in references)).encode()

    assert [one.state for one in imported(notice("A")) + imported(notice("B"))] == ["matched"] * 2
    assert len(imported(notice("A", "B", "C"))) == 1
    assert len(imported((elixir(1000, TITLE) * 4).encode())) == 1
    assert balance_of(debtor) == 60


def test_another_payer_of_the_same_amount_is_no_duplicate(debtor):
    bring("table")
    assert len(imported(camt(entry("12.50", transfer("12.50", TITLE, name="Jan Inny"))).encode())) == 1


@pytest.mark.parametrize("again", ["same", "camt"])
@pytest.mark.parametrize(
    ("details", "as_released"),
    [
        (
            f"051<00W<20{TITLE}<2620250811<27Ewa Śląska<38{PAYERS}",
            {"title": f"{TITLE}20250811Ewa Śląska", "party": ""},
        ),
        (f"\n<001<20{TITLE}<31{PAYERS}<32Ewa Śląska<38{OWN_ACCOUNT}", {"party_account": OWN_ACCOUNT}),
        (
            f"51?00W?20Za prąd FV/2025/0?210001?32Ewa Śląska?38{PAYERS}",
            {"title": "51?00W?20Za prąd FV/2025/0?210001?32Ewa Śląska", "party": "", "party_account": ""},
        ),
        (f"020~00152~20{TITLE}~38{PAYERS}", {"title": TITLE.replace(" ", "")}),
    ],
)
def test_what_the_first_release_read_otherwise_is_not_booked_again(debtor, details, as_released, again):
    imported(sta(details).encode())
    BankTransfer.objects.update(source="", paid_to="", **as_released)
    assert imported((sta(details) if again == "same" else FORMATS[again]).encode()) == []
    assert balance_of(debtor) == Decimal("87.50")


@pytest.mark.parametrize(("end", "state"), [("-", "matched"), ("", "waiting")])
def test_no_closing_balance_warns_and_a_transfer_that_may_be_cut_waits(debtor, end, state):
    [one] = imported(sta(f"911 W; TYT.: {TITLE}", end=end).encode())
    assert one.state == state
    assert "no closing balance" in str(one.file.summary[0]["flags"])
    assert imported(sta(f"911 W; TYT.: {TITLE}").encode()) == []


def test_a_historys_columns_are_remembered_though_a_heading_names_another_day(issuer):
    def upload(named):
        content = f"Kiedy;Ile;Saldo na {named}\n11.08.2025;12,50;100,00".encode()
        return upload_statements(name="h.csv", content=content)

    choose_columns(file=upload("31.08.2025"), places={"day": 0, "amount": 1}, account=OWN_ACCOUNT)
    assert upload("30.09.2025").layout == {"places": {"day": 0, "amount": 1}, "account": OWN_ACCOUNT}


def test_a_history_is_mapped_once_and_then_remembered(debtor, clerk):
    def upload(content):
        return clerk.post(
            url("statementfile_upload"), {"file": SimpleUploadedFile("h", content)}, follow=True
        )

    text = HISTORY.replace("#Kwota", "Ile").replace("00017", "00001")
    asked = upload(text.encode("cp1250"))
    form, address = asked.context["form"], asked.request["PATH_INFO"]
    guessed = {name: field.initial for name, field in form.fields.items() if field.initial is not None}
    answer = guessed | {"account": OWN_ACCOUNT}
    assert "Choose either the amount" in clerk.post(address, answer).content.decode()
    assert "chosen twice" in clerk.post(address, answer | {"column_amount": 0}).content.decode()
    assert (
        "Book the payments"
        in clerk.post(address, answer | {"column_amount": 4}, follow=True).content.decode()
    )
    clerk.post(url("statementfile_discard", StatementFile.objects.get().pk))

    assert "Book the payments" in upload(workbook(text)).content.decode()
    assert "Row 5: Amount" in upload(text.replace("-3,00", "x").encode()).content.decode()
    assert [one.state for one in imported(text.encode())] == ["matched", "outgoing"]
    assert balance_of(debtor) == Decimal("-1100.50")


@pytest.fixture
def in_ksef(issuer):
    """A stranger owes 100 on the number that the KSeF number's date and first digit spell."""
    stranger, buyer, neighbour = make_customer(), make_customer(), make_customer()
    on = day("2025-08-01")
    record_opening_balance(
        customer=stranger, issuer=issuer, amount=Decimal(100), day=on, due_on=on, reference="FV/2026/02125"
    )
    documents = [
        invoice(issuer, buyer, "30", "2025-08-01"),
        invoice(issuer, buyer, "100"),
        invoice(issuer, neighbour, "70"),
    ]
    account = KsefAccount.objects.create(company=issuer, environment="production", since=on)
    for document, serial in zip(documents[1:], ("5B26A1000000-36", "5B26A1000001-31"), strict=True):
        number = f"{issuer.nip}-20260212-{serial}"
        KsefSubmission.objects.create(
            document=document, account=account, state="accepted", to_consumer=False, number=number
        )
    return buyer


@pytest.mark.parametrize(
    "title",
    [
        "{}-20260212-5B26A1000000-36",
        "ksef {}202602125b26a100000036 za prąd",
        "FAKTURA {}-20260212-5B26A 1000000-36",
        "{}-20260212-5B26A1000000",
        "/VAT/18,70/IDC/1/INV/{}-20260212-5B26A1000000-36/TXT/prąd",
        "{}-20260212-5B26A1 2026",
        "-20260212-5B26A1000000-36",
    ],
)
def test_a_ksef_number_whole_or_cut_pays_its_invoice(issuer, in_ksef, title):
    [one] = imported(mt940(("100.00", f"TYT.: {title.format(issuer.nip)}")))
    assert (one.method, owed(in_ksef)) == ("ksef", [("2025-08-18", "30.00")])


@pytest.mark.parametrize(
    ("amount", "title"),
    [
        ("100.00", "1234563218-20260212-5B26A1000000-36"),
        ("100.00", "{}-20260212-5B26A1000009-36"),
        ("100.00", "{}-20260212-5"),
        ("100.00", "{}-20260212-5B26A1000001-36"),
        ("50.00", "{}-20260212-5B26A100"),
    ],
)
def test_a_ksef_number_that_names_no_one_invoice_waits(issuer, in_ksef, amount, title):
    assert imported(mt940((amount, f"TYT.: {title.format(issuer.nip)}")))[0].state == "waiting"


@pytest.mark.parametrize(
    ("title", "found"),
    [
        *(
            (one, True)
            for one in ("FV/2026/02125-prąd", "fv202602125fv202602126", "FV/2026/021 25", "7/FV/2026/02125")
        ),
        *(
            (one, True)
            for one in ("nr.2026/02125, 2026/02126", "FV/2026/02124/FV/2026/02125", "2026/02125 12.2026")
        ),
        *(
            (one, False)
            for one in ("77-2026-02125", "2026/02125/77", "A1B202602125", "202602125B26", "2026-02-12 5 szt")
        ),
    ],
)
def test_an_invoice_number_is_not_found_inside_a_longer_code(title, found):
    assert stands_alone(fold(title), "FV/2026/02125") is found


@pytest.fixture
def refund(issuer):
    customer = make_customer(
        number="K-7", name='Żaneta "Nowak" | Müller Ŋ', street="Polna 1", postcode="00-950", city="Łódź"
    )
    pay(issuer, customer, "50", "2025-08-01")
    return ask_refund(customer=customer, issuer=issuer, account=PAYERS, today=day("2025-08-05"))


def paid_out(amount="50.00"):
    details = transfer(amount, "Zwrot nadpłaty nr odbiorcy K-7", side="Cdtr")
    return imported(camt(entry(amount, details, sign="DBIT")).encode())[0]


def test_refunds_go_into_one_file_and_the_statement_marks_them(issuer, refund):
    order = order_refunds(issuer=issuer, today=TODAY)
    ours = f"{issuer.name}|{issuer.street}|{issuer.postcode} {issuer.city}"
    assert order_file(order, TODAY).decode("cp1250") == (
        f'110,20250812,5000,99900000,0,"{OWN_ACCOUNT}","{PAYERS}","{ours}","Żaneta Nowak Müller ?|Polna 1|00-950 Łódź",'
        '0,10901014,"Zwrot nadpłaty|nr odbiorcy K-7","","","51"\r\n'
    )
    with pytest.raises(Refusal, match="No refund"):
        order_refunds(issuer=issuer, today=TODAY)
    assert paid_out("49.00").doubt == "refund"
    assert paid_out().refund == refund
    refund.refresh_from_db()
    assert (refund.state, str(refund.entry.value_on), balance_of(refund.customer)) == (
        "paid",
        "2025-08-11",
        0,
    )
    with pytest.raises(Refusal, match="nothing left to pay"):
        order_file(order, TODAY)


def test_a_file_does_not_pay_a_refund_whose_overpayment_was_reversed(issuer, refund):
    order = order_refunds(issuer=issuer, today=TODAY)
    reverse_entry(entry=refund.customer.ledger_entries.get(), reason="Pomyłka", today=TODAY)
    with pytest.raises(Refusal, match=r"no longer covers the refund to: .*Żaneta"):
        order_file(order, TODAY)


def test_a_withdrawn_file_frees_its_refunds(issuer, refund, clerk):
    assert "K-7" in clerk.get(url("refund_to_bank"), follow=True).content.decode()
    assert "Download the file" in clerk.post(url("refundorder_make", issuer.pk), follow=True).content.decode()
    order = RefundOrder.objects.get()
    assert clerk.get(url("refundorder_file", order.pk)).content.startswith(b"110,")
    assert "Withdraw that file first" in clerk.post(url("refund_cancel", refund.pk), follow=True).text
    clerk.post(url("refundorder_withdraw", order.pk))
    assert list(order_refunds(issuer=issuer, today=TODAY).refunds.all()) == [refund]


@pytest.mark.parametrize("most_at_once", [0, 20])
@pytest.mark.parametrize(("by_hand", "balance", "waiting"), [(False, -20, 1), (True, 30, 0)])
def test_undoing_a_statement_undoes_only_the_refunds_that_it_marked(
    issuer, refund, monkeypatch, by_hand, balance, waiting, most_at_once
):
    monkeypatch.setattr(undoing, "MOST_TRANSFERS_AT_ONCE", most_at_once)
    order_refunds(issuer=issuer, today=TODAY)
    if by_hand:
        pay_refund(refund=refund, today=day("2025-08-11"))
    one = paid_out()
    invoice(issuer, refund.customer, "30", "2025-08-12")
    assert balance_of(refund.customer) == 30
    withdraw_import(file=one.file, reason="zły plik", today=TODAY)
    run_here(one.file.job)
    assert (
        balance_of(refund.customer),
        Refund.objects.filter(state="asked", orders__isnull=False).count(),
    ) == (balance, waiting)
    assert paid_out().refund
    assert balance_of(refund.customer) == 30


def test_a_clerk_undoes_a_booking_and_an_import(debtor, clerk):
    [one] = bring("mt940")
    clerk.post(url("banktransfer_unbook", one.pk), {"reason": "pomyłka"})
    assert (BankTransfer.objects.get().state, balance_of(debtor)) == ("waiting", 100)
    assert "Undo the booking" in clerk.post(url("banktransfer_match", one.pk), follow=True).content.decode()
    page = clerk.post(url("statementfile_withdraw", one.file_id), {"reason": "zły plik"}, follow=True)
    assert "Import it anew" in page.content.decode()
    assert (BankTransfer.objects.get().state, balance_of(debtor)) == ("withdrawn", 100)
    assert (
        "already undone"
        in clerk.post(url("statementfile_withdraw", one.file_id), {"reason": "x"}).content.decode()
    )
    assert (
        "Book the payments"
        in clerk.post(url("statementfile_again", one.file_id), follow=True).content.decode()
    )


def test_undoing_an_import_keeps_what_a_later_file_repeats(debtor):
    first, second = (("10.00", f"TYT.: {TITLE}"), ("7.00", f"TYT.: {TITLE}"))
    mistaken = imported(mt940(first, second))[0].file
    later = import_statements(
        file=upload_statements(name="b", content=mt940(second, opening="10.00")), today=TODAY
    )
    withdraw_import(file=mistaken, reason="zły plik", today=TODAY)
    assert (balance_of(debtor), later.transfers.get().amount, faults()) == (93, 7, [])


# 21 transfers of 1 zł: one more than is undone at once.
ZLOTYS = [("1.00", f"TYT.: {TITLE} rata {number}") for number in range(21)]


@pytest.fixture
def being_undone(debtor):
    """A long file whose job has not begun."""
    file = imported(mt940(*ZLOTYS))[0].file
    with without_workers():
        withdraw_import(file=file, reason="zły plik", today=TODAY)
    return file


def test_a_long_import_is_undone_by_one_job_however_often_it_is_asked(being_undone, debtor, clerk):
    page = clerk.get(url("statementfile_change", being_undone.pk), follow=True).text
    assert "data-progress" in page and "Undo the import" not in page and "Import it anew" not in page
    assert "being undone" in clerk.get(url("statementfile_changelist")).text
    again = clerk.post(url("statementfile_withdraw", being_undone.pk), {"reason": "zły plik"})
    assert "already being undone" in again.text
    assert balance_of(debtor) == 79

    run_here(Job.objects.get(kind=undoing.UNDOING.name))

    being_undone.refresh_from_db()
    assert (being_undone.withdrawn_on, balance_of(debtor), faults()) == (TODAY, 100, [])
    assert set(BankTransfer.objects.values_list("state", flat=True)) == {"withdrawn"}


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), Refusal("invalid_input", verbatim("held"))])
def test_an_undoing_that_stops_midway_goes_on_and_reverses_nothing_twice(
    being_undone, debtor, settings, monkeypatch, mishap
):
    # So short that each transaction takes the fewest transfers, which is ten.
    settings.JOB_TRANSACTION_SECONDS, calls = 1e-9, count(1)

    def reverse_or_stop(**given):
        if next(calls) == 15:
            raise mishap
        reverse_entry(**given)

    monkeypatch.setattr(undoing, "reverse_entry", reverse_or_stop)
    with suppress(KeyboardInterrupt):
        run_chunk(being_undone.job.chunks.get().pk)
    being_undone.refresh_from_db()
    assert (being_undone.withdrawn_on, balance_of(debtor), faults()) == (None, 89, [])

    with without_workers():
        resume(being_undone.job)
    run_here(being_undone.job)

    being_undone.refresh_from_db()
    assert (being_undone.withdrawn_on, balance_of(debtor), faults()) == (TODAY, 100, [])


def test_a_file_waits_for_an_undoing_only_if_it_repeats_its_transfers(being_undone, debtor):
    repeating = upload_statements(name="b", content=mt940(*ZLOTYS[:2]))
    with pytest.raises(Refusal, match="being undone"):
        import_statements(file=repeating, today=TODAY)
    assert len(imported(mt940(("7.00", f"TYT.: {TITLE}"), opening="21.00"))) == 1

    run_here(being_undone.job)
    run_here(import_statements(file=repeating, today=TODAY).job)

    assert (balance_of(debtor), faults()) == (91, [])


def test_an_undoing_takes_in_what_clerks_did_before_it_got_there(issuer, debtor):
    *_, unknown = imported(mt940(*ZLOTYS, ("7.00", "TYT.: za mamę")))
    with without_workers():
        withdraw_import(file=unknown.file, reason="zły plik", today=TODAY)
    assign_transfer(transfer=unknown, customer=debtor, today=TODAY)
    close_month(issuer=issuer, month=TODAY, today=day("2025-09-02"))

    run_here(unknown.file.job)

    assert (balance_of(debtor, day=day("2025-08-31")), balance_of(debtor), faults()) == (72, 100, [])


def test_a_file_that_is_being_undone_takes_over_no_transfer(debtor):
    first = imported(mt940(ZLOTYS[0]))[0].file
    later = imported(mt940(*ZLOTYS, ("7.00", f"TYT.: {TITLE}")))[0].file
    with without_workers():
        withdraw_import(file=later, reason="zły plik", today=TODAY)
    withdraw_import(file=first, reason="zły plik", today=TODAY)
    run_here(later.job)
    assert (balance_of(debtor), faults()) == (100, [])
