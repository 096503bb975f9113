"""Individual accounts that another system gave out."""

import pytest

from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.bank.kept_accounts_admin import KeptAccountSheet
from taryfikator.billing.ledger.account_numbers import account_number
from taryfikator.billing.ledger.accounts import accounts_of
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.billing.ledger.transfers import StatementFile
from taryfikator.personal_data.traces import erase_numbers, erase_transfers
from tests.bank_files import PAYERS, VIRTUAL, elixir
from tests.factories import day, make_customer, make_issuer
from tests.heavy_files import zip_of
from tests.paying import OWN_ACCOUNT, imported, invoice, mt940

PREFIX = "999000001234"


@pytest.fixture
def issuer(db):
    return make_issuer()


def test_a_kept_account_is_printed_and_recognised(issuer):
    AccountPrefix.objects.create(issuer=issuer, digits=PREFIX)
    customer = make_customer()
    content = f"Nr klienta;Rachunek\n{customer.number};PL {VIRTUAL}".encode()
    assert [KeptAccountSheet().import_file(content).totals[kind] for kind in ("new", "skip")] == [1, 1]
    assert invoice(issuer, customer, "100").pay_to == accounts_of(customer)[0].pay_to == VIRTUAL
    assert write_letters(customer_ids=[customer.pk], today=day("2025-09-01"))[0].pay_to == VIRTUAL
    report = elixir(100, "a", to=VIRTUAL) + elixir(200, "b", to=account_number(PREFIX, customer.pk))
    imported((report + elixir(900, "not ours", to=PAYERS)).encode())
    imported(mt940(("4.00", f"ID IPH: XX{VIRTUAL[-12:]}")))
    assert balance_of(customer) == 93
    other = content.replace(customer.number.encode(), make_customer().number.encode())
    assert KeptAccountSheet().import_file(other).has_validation_errors()


def test_a_kept_number_under_our_own_prefix_is_given_to_nobody_else(issuer):
    AccountPrefix.objects.create(issuer=issuer, digits=PREFIX)
    old, new = make_customer(), make_customer()
    KeptAccount.objects.create(customer=old, issuer=issuer, number=account_number(PREFIX, new.pk))
    assert invoice(issuer, new, "10").pay_to == OWN_ACCOUNT
    imported(mt940(("4.00", f"ID IPH: XX{new.pk:012}")))
    assert (balance_of(old), balance_of(new)) == (-4, 10)


def test_anonymising_removes_kept_accounts_and_zipped_statements(issuer):
    customer = make_customer()
    KeptAccount.objects.create(customer=customer, issuer=issuer, number=VIRTUAL)
    content = zip_of({"raport.txt": elixir(100, "prąd " * 30, to=VIRTUAL)})
    imported(content), imported(content)

    erase_transfers(customer, day("2035-01-01"))
    erase_numbers(customer)

    assert [bytes(one.content) for one in StatementFile.objects.all()] == [b"", b""]
    assert not KeptAccount.objects.exists() and not KeptAccount.history.exists()
