from datetime import date

from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.billing.pending.charges import add_pending
from taryfikator.common.messages import join, msg
from taryfikator.complaints.cases.charges import cancel_charge
from taryfikator.complaints.cases.supply import spans_on
from taryfikator.complaints.cases.work import Work
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.events.services import Reconnection
from taryfikator.tariffs.rating.lines import Bill, sum_vat
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Tariff


def fee_on(case: Suspension, day: date, catalogue: StoredCatalogue) -> Bill | None:
    """None where the tariffs in force that day have no such fee."""
    assert case.contract
    for span in spans_on(case.contract, day, catalogue):
        if any(rate.charge == "reconnection" for rate in span.version.rates):
            facts = {
                "date": day,
                "voltage": span.voltage,
                "place": case.place or Suspension.Place.PREMISES.value,
            }
            return parse(Reconnection, facts).price(Tariff([span.version]), catalogue.figures)
    return None


def charge_fee(work: Work[Suspension], catalogue: StoredCatalogue) -> None:
    case = work.case
    assert case.contract and case.reconnected_on
    if case.fee is None and (bill := fee_on(case, case.reconnected_on, catalogue)):
        subject = msg("Reconnection on %(day)s", day=case.reconnected_on)
        case.fee = add_pending(
            key=f"reconnection:{case.pk}",
            contract=case.contract,
            bill=bill,
            subject=subject,
            today=work.today,
        )
        work.log(msg("The reconnection fee of %(amount)s zł goes on the next invoice.", amount=bill.gross))


def return_fee(work: Work[Suspension]) -> None:
    case, fee = work.case, work.case.fee
    if fee is None or case.contract is None:
        return
    if fee.document_id is None:
        case.fee = None
        cancel_charge(work, fee, msg("The cut was wrongful"))
        return
    subject = msg("The cut was wrongful")
    lines = tuple(
        line._replace(quantity=-line.quantity, amount=-line.amount, name=join([line.name, subject], " – "))
        for line in map(line_from_json, fee.lines)
    )
    bill = Bill(lines, sum_vat(lines))
    add_pending(
        key=f"reconnection-returned:{case.pk}",
        contract=case.contract,
        bill=bill,
        subject=subject,
        today=work.today,
    )
    work.log(msg("The reconnection fee is returned on the next invoice."))
