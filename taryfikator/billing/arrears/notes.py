"""Interest notes. They are issued at once, so that no draft can hold days back."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.arrears.interest import Accrual, accrue, debts_bearing_interest, sum_interest
from taryfikator.billing.arrears.models import InterestCharge
from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.issuing.numbers import lock_series
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.common.messages import msg
from taryfikator.common.numbers import GROSZ
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Customer
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from taryfikator.tariffs.rating.rates import RateTable


def uncharged_interest(
    customer: Customer,
    issuer: Company,
    today: date,
    *,
    paid_only: bool = False,
    figures: RateTable | None = None,
) -> list[Accrual]:
    debts = debts_bearing_interest().filter(customer=customer, issuer=issuer)
    return accrue(
        debts.filter(remaining=0) if paid_only else debts, today, figures or StoredCatalogue().figures
    )


@transaction.atomic
def issue_interest_note(
    *,
    customer: Customer,
    issuer: Company,
    today: date,
    paid_only: bool = False,
    minimum: Decimal = GROSZ,
    figures: RateTable | None = None,
    user: Any = None,
) -> Document | None:
    """None if less than the minimum has accrued."""
    # In the order in which issuing takes these locks.
    lock_series(issuer.pk, Kind.INTEREST_NOTE)
    lock_accounts([customer.pk])
    accruals = uncharged_interest(customer, issuer, today, paid_only=paid_only, figures=figures)
    if sum_interest(accruals) < minimum:
        return None
    draft = draft_one_off(
        issuer=issuer,
        customer=customer,
        bill=bill_of(accruals),
        subject=msg("Interest for late payment"),
        kind=Kind.INTEREST_NOTE,
    )
    [note] = issue_documents([draft.pk], today=today, user=user)
    charges: list[InterestCharge] = []
    for entry, period, *_ in accruals:
        if charges and (charges[-1].entry, charges[-1].last_day + DAY) == (entry, period.start):
            charges[-1].last_day = period.end
        else:
            charges.append(
                InterestCharge(entry=entry, note=note, first_day=period.start, last_day=period.end)
            )
    InterestCharge.objects.bulk_create(charges)
    return note


def bill_of(accruals: Sequence[Accrual]) -> Bill:
    lines = tuple(map(_line, accruals))
    return Bill(lines, sum_vat(lines))


def _line(accrual: Accrual) -> Line:
    values = {"principal": accrual.principal, "rate": accrual.rate.price}
    return Line(
        code="interest",
        zone="",
        name=msg(
            "%(debt)s: %(rate)s%% a year on %(principal)s zł",
            debt=accrual.entry.reference or msg("opening balance"),
            **values,
        ),
        start=accrual.period.start,
        end=accrual.period.end,
        quantity=Decimal(accrual.period.days),
        unit="day",
        rate=accrual.daily,
        amount=accrual.amount,
        gross=False,
        vat_rate=None,
        tariff="",
        clause=accrual.rate.clause,
        explanation=msg("A day costs %(principal)s zł × %(rate)s%% ÷ 365.", **values),
        unconfirmed=accrual.rate.unconfirmed,
    )
