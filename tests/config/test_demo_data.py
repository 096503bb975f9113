from decimal import Decimal

from django.contrib.auth.models import User
from django.utils import timezone

from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.reports.journal import postings
from taryfikator.common.periods import Period
from taryfikator.demo.cast import FIRST_DAY
from taryfikator.demo.statements import todays_statement
from taryfikator.demo.tariffs import OPERATOR
from taryfikator.tariffs.models import Company, TariffVersion


def test_a_regulator_finds_an_erratum_and_their_own_help(demo_data, client):
    erratum = TariffVersion.objects.get(slug="demo-2026", status="published")
    rates = [one.rates.get(group="A21", charge="network_variable") for one in (erratum.corrects, erratum)]
    # Stoen's 21.36 zł, raised by 4%, is 22.21 zł.
    assert [rate.value for rate in rates] == [Decimal("22.12"), Decimal("22.21")]
    assert "a nie 22,12" in client.get("/tariffs/versions/demo-2026/").text
    for login, page in (("regulator", "regulator.md"), ("taryfy", "tariff.md")):
        client.force_login(User.objects.get(username=login))
        assert client.get("/admin/tariffs/tariffversion/").context["help_url"].endswith(page)


def test_payments_reach_the_journal_through_the_bank_unless_a_clerk_entered_them(demo_data):
    posted = list(postings(Company.objects.get(slug=OPERATOR), Period(FIRST_DAY, timezone.localdate())))
    by_hand = [one.entry.customer.number for one in posted if one.purpose == "other_payments"]
    # Prepaid energy that is paid for on the spot, and two overpayments.
    assert by_hand == ["K0090", "K0007", "K0011"]
    assert sum(one.purpose == "bank" for one in posted) > 100
    waiting = BankTransfer.objects.exclude(state="matched").order_by("pk")
    assert [one.title for one in waiting] == ["RACHUNEK ZA PRĄD", "ZA MAMĘ"]


def test_the_statement_does_not_repeat_a_transfer_that_waits(demo_data):
    statement = todays_statement(timezone.localdate())
    assert b"JAN NIEZNANY" in statement and b"ANNA WZORCOWA" not in statement
