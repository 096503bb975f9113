from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.billing.bank.booking import assign_transfer
from taryfikator.billing.bank.matching import suggestions_for
from taryfikator.billing.bank.reading import describe_statements, read_statements
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.errors import Refusal
from tests.factories import day, make_customer, make_issuer
from tests.paying import OWN_ACCOUNT, imported, invoice, mt940, owed

PAYER = "Z RACH.: 11999000000000000000000077; OD: EWA ŚLĄSKA"
CAMT = f"""<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt><Stmt><Id>1</Id>
<Acct><Id><IBAN>PL{OWN_ACCOUNT}</IBAN></Id></Acct>
<Bal><Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp><Amt Ccy="PLN">0</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="PLN">30</Amt><CdtDbtInd>CRDT</CdtDbtInd>
<Dt><Dt>2025-08-11</Dt></Dt></Bal>
<Ntry><Amt>30.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts><BookgDt><Dt>2025-08-11</Dt></BookgDt>
<NtryDtls><TxDtls><Amt>10</Amt><RltdPties><Dbtr><Pty><Nm>Ewa</Nm></Pty></Dbtr></RltdPties></TxDtls>
<TxDtls><Amt>20</Amt><RmtInf><Ustrd>Prąd</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>
<Ntry><Amt>5.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>PDNG</Cd></Sts></Ntry>
</Stmt></BkToCstmrStmt></Document>""".encode()


@pytest.fixture
def issuer(db):
    return make_issuer()


@pytest.mark.parametrize("encoding", ["iso8859-2", "cp1250", "cp852", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "details",
    [
        ":86:020~00152\n~20ZA PRĄD I ŚWIA\n~21TŁO\n~32EWA ŚLĄSKA",
        ":86:076\n:86:076~00COCG~20ZA PRĄD I ŚWIATŁO\n~32EWA ŚLĄSKA~33",
        ":86:240^00PRZELEW^34000\n^20ZA PRĄD I ŚWIATŁO\n^32EWA ŚLĄSKA",
        ":86:911 PRZELEW; OD: EWA \nŚLĄSKA; TYT.: ZA PRĄD I ŚWIATŁO; TNR: 1",
    ],
)
def test_the_dialects_read_alike(details, encoding):
    text = f":20:1\n:25:/PL{OWN_ACCOUNT}\n:60F:D251231PLN2,\n:61:2512310102C000012,5N152X\n"
    text += f"{details}\n:62F:C260102PLN10,50"
    [statement] = describe_statements(text.encode(encoding))["statements"]
    entry = {"date": "2026-01-02", "amount": "12.50", "party": "EWA ŚLĄSKA", "title": "ZA PRĄD I ŚWIATŁO"}
    assert statement == {"account": OWN_ACCOUNT, "currency": "PLN", "balanced": True, "entries": [entry]}


def test_a_camt_batch_is_split_and_a_pending_entry_left_out():
    [statement] = read_statements(CAMT)
    assert [one[1:4] for one in statement.movements] == [(10, "Ewa", ""), (20, "", "Prąd")]
    assert statement.balanced


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mt940(("1.00", "")).replace(b"CN1.00", b"CNx"), "Line 5: Field :61:"),
        (mt940().split(b":62F")[0], "cut short"),
        (CAMT.replace(b"30.00", b"NaN"), "Line 7: The element Amt"),
        (CAMT.replace(b"<Document", b"<!DOCTYPE a><Document"), "DOCTYPE"),
        (b"a;b", "not a bank statement"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        read_statements(content)


@given(st.sampled_from([CAMT, mt940(("1.00", PAYER))]), st.integers(0, 900), st.binary(max_size=3))
def test_a_damaged_file_is_read_or_refused(content, place, damage):
    with suppress(Refusal):
        assert read_statements(content[:place] + damage + content[place + 2 :])


@pytest.mark.parametrize("title", ["FV/2025/00002", "zapłata fv2025 00002.", "f-ra 2025/00002"])
def test_a_mangled_number_finds_its_invoice(issuer, title):
    customer = make_customer()
    invoice(issuer, customer, "50", "2025-07-04")
    invoice(issuer, customer, "100")
    assert imported(mt940(("100.00", f"TYT.: {title}")))[0].method == "title"
    assert owed(customer) == [("2025-07-18", "50.00")]


def test_the_account_comes_before_the_title_and_the_payer_is_remembered(issuer):
    AccountPrefix.objects.create(issuer=issuer, digits="999000001234")
    holder, other = make_customer(), make_customer()
    number = invoice(issuer, other, "100").number
    imported(mt940(("100.00", f"ID IPH: XX{holder.pk:012}; {PAYER}; TYT.: {number}")))
    later = imported(mt940(("7.00", PAYER), ("8.00", f"{PAYER}; TYT.: {number}"), opening="100.00"))
    assert [(one.method, one.doubt) for one in later] == [("payer", ""), ("", "unclear")]
    assert (balance_of(holder), balance_of(other)) == (-107, 100)


def test_overlapping_statements_pay_once_and_equal_payments_each_count(issuer):
    customer = make_customer()
    payment = ("10.00", f"{PAYER}; TYT.: {invoice(issuer, customer, '100').number}")
    assert len(imported(mt940(payment, payment) * 2)) == 2
    assert imported(mt940(payment, payment)) == []
    assert len(imported(mt940(payment, payment, opening="10.00"))) == 1
    assert len(imported(mt940(payment, opening="30.00"))) == 1
    assert balance_of(customer) == 60
    assert imported(mt940(payment, opening="500.00"))[0].doubt == "twin"
    assert balance_of(customer) == 60


def test_flagged_statements_book_nothing(issuer):
    customer = make_customer()
    payment = ("10.00", f"TYT.: {invoice(issuer, customer, '100').number}")
    assert imported(mt940(payment, currency="EUR") + mt940(payment, account="1" * 26)) == []
    assert imported(mt940(payment, closing="11.00"))[0].doubt == "unbalanced"
    assert balance_of(customer) == 100


def test_a_transfer_is_split_by_hand_and_a_reversal_requeues_it(issuer):
    first, second, today = make_customer(), make_customer(), day("2025-08-12")
    numbers = " ".join(invoice(issuer, one, "50").number for one in (first, second))
    [transfer] = imported(mt940(("100.00", f"TYT.: {numbers}")))
    assert [customer for customer, _ in suggestions_for(transfer)] == [first, second]
    assign_transfer(transfer=transfer, customer=first, amount=Decimal(50), today=today)
    assign_transfer(transfer=transfer, customer=second, today=today)
    with pytest.raises(Refusal, match="already been dealt"):
        assign_transfer(transfer=transfer, customer=second, today=today)
    assert (balance_of(first), balance_of(second)) == (0, 0)
    reverse_entry(entry=transfer.payments.first(), reason="pomyłka", today=today)
    assert (BankTransfer.objects.get().state, transfer.unassigned()) == ("waiting", 50)


def test_a_stray_byte_spoils_no_other_letter():
    content = CAMT.replace(b"<Id>1</Id>", "<Id>Żółć ".encode() + b"\x81</Id>")

    assert read_statements(content)[0].number == "Żółć \ufffd"


def test_spaces_added_to_every_line_split_no_word():
    rows = [":20:1", f":25:{OWN_ACCOUNT}", ":60F:C250811PLN0,", ":61:250811C1,NTRF1"]
    rows += [":86:020~20FV/2025/000", "~2101 ZA ", "~22LIPIEC", ":62F:C250811PLN1,"]

    [statement] = read_statements("".join(f"{row} \r\n" for row in rows).encode())

    assert statement.movements[0].title == "FV/2025/00001 ZA LIPIEC"
