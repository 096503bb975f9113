"""Which of the form's fields apply, given the answers so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.periods import DAY
from taryfikator.common.translation import show
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter, Reading
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.signing_up.needs import cycles_allowed, registers_needed, terms_needed
from taryfikator.customers.supply import spans_for
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.presenting.words import group_text
from taryfikator.tariffs.rating.spans import Span

STATE = "state_"
TARIFFS = ("distribution_tariff", "sales_tariff")
DAYS = ("start", "billing_start", "signed_on")
DECIDING_TERMS = ("group", "sales_group", "voltage", "power_kw", "settlement", "sirens")
DECIDING = (*TARIFFS, *DAYS, *DECIDING_TERMS, "customer", "customer_kind", "point_code", "meter_remote")
ADDRESS = ("street", "postcode", "city")


@dataclass
class Layout:
    # The fields to show, and whether each must be filled.
    shown: dict[str, bool] = field(default_factory=dict)
    # What to say under a field.
    notes: dict[str, str] = field(default_factory=dict)
    cycles: list[str] = field(default_factory=list)
    registers: list[str] = field(default_factory=list)
    # Those that are stored already.
    point: DeliveryPoint | None = None
    meter: Meter | None = None

    def ask(self, *names: str, required: bool = False) -> None:
        self.shown |= dict.fromkeys(names, required)


def layout_for(answers: Mapping[str, Any], today: date) -> Layout:
    """`answers` are the valid values of the `DECIDING` fields."""
    layout = Layout()
    layout.ask("group", "number", "start", "point_code", required=True)
    layout.ask(*TARIFFS, "signed_on", "billing_start", "customer")
    _ask_about_customer(layout, answers)
    _ask_about_point(layout, answers)
    contract = Contract(
        **{"start": today} | {name: answers[name] for name in (*TARIFFS, *DAYS) if name in answers}
    )
    if contract.first_billed_day > contract.start:
        layout.ask("previous_annual_kwh", required=True)
    terms = ContractTerms(
        contract=contract,
        valid_from=contract.start,
        **{name: answers[name] for name in DECIDING_TERMS if name in answers},
    )
    if spans := _spans(layout, terms):
        layout.notes["group"] = group_text(spans[0].version.group(terms.group))
        layout.shown |= terms_needed(terms, spans)
        layout.cycles, layout.registers = cycles_allowed(terms, spans), registers_needed(terms, spans)
    if layout.registers:
        _ask_about_meter(layout, contract.first_billed_day - DAY, today, "meter_remote" in answers)
    return layout


def _ask_about_customer(layout: Layout, answers: Mapping[str, Any]) -> None:
    if "customer" in answers:
        return
    is_business = answers.get("customer_kind") == Customer.Kind.BUSINESS
    layout.ask(*(f"customer_{name}" for name in ("number", "kind", "name", *ADDRESS)), required=True)
    layout.ask("customer_nip" if is_business else "customer_pesel", required=is_business)
    layout.ask("customer_email", "customer_phone", "customer_by_email")


def _ask_about_point(layout: Layout, answers: Mapping[str, Any]) -> None:
    code = compact_point_code(answers.get("point_code", ""))
    layout.point = point = DeliveryPoint.objects.filter(code=code).first()
    if point is None:
        layout.ask(*(f"point_{name}" for name in ("name", *ADDRESS)))
    else:
        text = _("This point is already here, and will be used: %(point)s.")
        layout.notes["point_code"] = text % {
            "point": ", ".join(filter(None, [point.name, point.address])) or code
        }
        layout.meter = point.meters.filter(removed_on=None, reserve=False).order_by("pk").first()


def _spans(layout: Layout, terms: ContractTerms) -> list[Span]:
    """None until the tariffs and their groups are chosen."""
    contract, catalogue = terms.contract, StoredCatalogue()
    sale, distribution = contract.sales_tariff, contract.distribution_tariff
    if not terms.group or not (sale or distribution):
        return []
    try:
        if sale and distribution and sale != distribution:
            sold = {group.code for version in catalogue.followed(sale).versions for group in version.groups}
            if terms.group in sold:
                terms.sales_group = ""
            else:
                layout.ask("sales_group", required=True)
                contract.sales_tariff = sale if terms.sales_group in sold else None
        return spans_for(terms, catalogue)
    except Refusal as refusal:
        layout.notes["group"] = show(refusal.message)
        return []


def _ask_about_meter(layout: Layout, eve: date, today: date, is_remote: bool) -> None:
    notes, read = [], set()
    if meter := layout.meter:
        notes.append(_("The point keeps its meter %(number)s.") % {"number": meter.number})
        own = [register.code for register in meter.registers.all()]
        layout.registers = own + [
            code for code in layout.registers if code in OTHER_REGISTERS and code not in own
        ]
        readings = Reading.objects.filter(register__meter=meter, date=eve)
        read, is_remote = set(readings.values_list("register__code", flat=True)), meter.remote
    else:
        layout.ask("meter_number", "meter_multiplier", required=True)
        layout.ask("meter_digits", "meter_remote")
    # Maximum demand is read only at a period's end.
    unread = [code for code in layout.registers if code not in (*read, MAX_DEMAND)]
    if eve > today:
        text = _("Enter its reading of %(day)s when that day comes.")
    elif unread:
        text = _("Give its reading at the end of %(day)s, the eve of the first billed day.")
        layout.ask(*(STATE + code for code in unread), required=not is_remote)
    else:
        text = _("It was read on %(day)s, the eve of the first billed day.")
    layout.notes["meter"] = " ".join([*notes, text % {"day": date_format(eve)}])
