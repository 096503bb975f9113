from decimal import Decimal

from taryfikator.billing.ledger.accounts import accounts_of
from taryfikator.billing.ledger.balances import OpenItem, total_of
from taryfikator.common.identifiers import format_account
from taryfikator.common.messages import Message, msg
from taryfikator.complaints.cases.work import Work
from taryfikator.complaints.suspensions.models import Suspension


def _point(case: Suspension) -> Message:
    assert case.contract
    point = case.contract.point
    meters = ", ".join(point.meters.filter(removed_on=None).values_list("number", flat=True)) or "–"
    return msg(
        "Delivery point %(code)s, %(address)s; meter: %(meters)s.",
        code=point.code,
        address=point.address or "–",
        meters=meters,
    )


def write_notice(work: Work[Suspension], debts: list[OpenItem], fee: Decimal | None) -> None:
    case = work.case
    account = next(one.pay_to for one in accounts_of(case.customer) if one.issuer == case.issuer)
    household = (
        msg(
            "Instead of a cut, you may ask us to spread the debt over instalments, to put off its due date, "
            "or to fit a "
            "prepaid meter. We can also tell you about using less energy, and about social assistance and "
            "housing benefit."
        ),
        msg(
            "A vulnerable customer is not cut off from 1 November to 31 March, on Saturdays, on days off or "
            "on the days "
            "before them. If you are one, tell us."
        ),
        msg(
            "Within the same 14 days you may complain. Supply then goes on until we decide, and a complaint that we do "
            "not decide in 14 days counts as upheld (art. 6c of the Energy Law)."
        ),
    )
    work.write(
        msg("Notice of intent to suspend supply"),
        _point(case),
        msg("These amounts are overdue:"),
        *(
            msg(
                "%(name)s, due on %(day)s: %(amount)s zł",
                name=one.entry.reference or msg("opening balance"),
                day=one.due_on,
                amount=one.amount,
            )
            for one in debts
        ),
        msg(
            "Unless you pay %(amount)s zł to account %(account)s within 14 days of receiving this notice, we "
            "may suspend "
            "the supply of electricity (art. 6b of the Energy Law).",
            amount=total_of(debts),
            account=format_account(account),
        ),
        msg("Restoring it costs %(fee)s zł with VAT under today's tariff.", fee=fee) if fee else None,
        *(household if case.household else ()),
    )


def write_cut_order(work: Work[Suspension]) -> None:
    work.write(
        msg("Order to suspend supply"),
        _point(work.case),
        msg("Suspend the supply on %(day)s, and on no other day.", day=work.case.planned_for),
        msg("Just before, ask the office whether this order still stands. Note the meter's reading."),
        internal=True,
    )


def write_reconnection_order(work: Work[Suspension], reason: Message) -> None:
    deadline = msg("Restore the supply by %(day)s.", day=work.case.reconnect_by)
    work.write(msg("Order to restore supply"), _point(work.case), reason, deadline, internal=True)
