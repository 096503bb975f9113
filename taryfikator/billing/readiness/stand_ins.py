"""Made-up values for what a contract lacks, so that billing goes on to its next refusal. None is ever stored."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

from taryfikator.billing.inputs.preparer import Preparer
from taryfikator.billing.inputs.schedule import LEEWAY
from taryfikator.billing.readiness.gaps import Gap, Unread
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.customers.models import Contract, ContractTerms, Declaration, Meter
from taryfikator.customers.registers import OTHER_REGISTERS
from taryfikator.customers.supply import spans_for
from taryfikator.customers.usage.meter_data import MeterData, RegisterData, State, opened

TERMS = ("phases", "power_kw", "night_hours", "monthly_hours", "installed_kw", "industrial_intensity_percent")
# A made-up value may itself bring these about, so after one they prove nothing.
MAY_FOLLOW_A_READING = ("invalid_input", "sub_meter", "faulty_meter", "missing_reading")
MAY_FOLLOW_A_TERM = ("not_eligible",)
MADE_UP = "made_up"
SOME_KWH = Decimal(100)


@dataclass
class StandIns:
    """Of one contract, in the preparer's memory."""

    preparer: Preparer
    contract: Contract
    until: date
    never_billed: bool
    used: bool = False
    _unproven: set[str] = field(default_factory=set)
    _added: set[str] = field(default_factory=set)
    # The cause under which a made-up register's readings are listed. With none, they are not.
    _listed_as: dict[str, str | None] = field(default_factory=dict)

    @property
    def data(self) -> MeterData:
        return self.preparer.data[self.contract.pk]

    def meet(self, refusal: Refusal, period: Period) -> tuple[Gap | None, bool]:
        """The gap that the refusal shows, if any, and whether billing can now go further."""
        gap = Gap(self.contract, period, refusal.cause, refusal.message, refusal.about)
        if gap.cause in self._unproven and not gap.about:
            return None, False
        if gap.cause == "quality_kwh" and refusal.code in self._unproven:
            # The sum was compared with a made-up reading.
            return None, False
        found, is_filled = self._fill(gap)
        self.used |= is_filled
        return found, is_filled

    def _fill(self, gap: Gap) -> tuple[Gap | None, bool]:
        contract = self.contract
        if self._was_billed_elsewhere(gap):
            self._start_with_the_last_month()
            return gap._replace(cause="billing_start", about=""), True
        if gap.cause in TERMS:
            return gap, self._term(gap.cause)
        if gap.cause == "missing_reading" and gap.about:
            return self._reading(gap)
        if gap.cause == "queued_reading" and gap.about:
            return self._queued(gap)
        if gap.about:
            # A reserve meter or a load profile may go on asking, whatever the main meter is given.
            is_new = gap.about not in self._added
            self._added.add(gap.about)
            return (self._register(gap), True) if is_new else (None, False)
        if gap.cause == "missing_history" and contract.previous_annual_kwh is None:
            contract.previous_annual_kwh = SOME_KWH
        elif gap.cause == "missing_forecast":
            expected = SimpleNamespace(valid_from=date.min, annual_kwh=SOME_KWH)
            contract.loaded_expected_uses.append(expected)  # type: ignore[attr-defined]
        elif gap.cause == "baseline_kwh":
            days = {"start": gap.period.start, "end": gap.period.end}
            self.data.declarations.append(Declaration(kind=Declaration.Kind.BASELINE, value=0, **days))
        else:
            return gap, False
        return gap, True

    def _was_billed_elsewhere(self, gap: Gap) -> bool:
        """An old contract that has just moved in: billing starts at its first day, for which there is nothing."""
        first, period = self.contract.start, gap.period
        if not self.never_billed or self.contract.billing_start or period.start != first:
            return False
        if period.end >= month_of(self.until).start:
            return False
        if gap.cause == "missing_reading":
            read_on = (day for register in self.data.registers for day in register.states)
            return not any(first - LEEWAY <= day <= period.end + LEEWAY for day in read_on)
        return gap.cause in ("outside_validity", "missing_figure")

    def _start_with_the_last_month(self) -> None:
        contract = self.contract
        contract.billing_start = self.preparer.first_days[contract.pk] = month_of(self.until).start
        self.data.registers = [
            one._replace(states=opened(one.states, contract)) for one in self.data.registers
        ]

    def _term(self, name: str) -> bool:
        lacking = [row for row in self.contract.all_terms if getattr(row, name) in (None, "")]
        for row in lacking:
            setattr(row, name, self._least(row, name))
        self._unproven.update(MAY_FOLLOW_A_TERM)
        return bool(lacking)

    def _least(self, row: ContractTerms, name: str) -> object:
        """The value that asks the least of the rest: a greater power may need more registers."""
        if name not in ("power_kw", "night_hours"):
            return 1 if name == "phases" else Decimal(1)
        try:
            spans = spans_for(row, self.preparer.catalogue)
        except Refusal:
            spans = []
        if name == "power_kw":
            return 1 + max(
                [Decimal(0), *(one.version.group(one.group_code).power_above_kw or 0 for one in spans)]
            )
        hours = max([0, *(one.zone_clock.calendar.contract_night_hours or 0 for one in spans)])
        return "13-15, 22-6" if hours in (0, 10) else f"22-{(22 + hours) % 24 or 24}"

    def _register(self, gap: Gap) -> Gap:
        code, registers = gap.about, self.data.registers
        meters = [one.meter for one in registers if (one.meter.removed_on or date.max) >= gap.period.end]
        if code in OTHER_REGISTERS:
            # Its first reading adds it to the meter.
            gap = gap._replace(cause="missing_register")
            self._listed_as[code] = gap.cause
        elif any(one.meter.pk for one in registers):
            gap = gap._replace(cause="missing_zones")
            self._listed_as[code] = None
        meter = Meter(number=meters[-1].number if meters else "")
        self.data.registers = [*(one for one in registers if one.code != code), RegisterData(meter, code, {})]
        return gap

    def _queued(self, gap: Gap) -> tuple[Gap | None, bool]:
        """A zone that was only left out comes up next as a missing reading, which has a blank."""
        day, is_doubted, is_filled = gap.message.values["day"], False, False
        for place, register in enumerate(self.data.registers):
            if register.code == gap.about and day in (*register.queued, *register.unread):
                if day in register.queued:
                    is_doubted, register = (
                        True,
                        register if day in register.states else _read_on(register, day),
                    )
                queued, unread = (
                    [on for on in days if on != day] for days in (register.queued, register.unread)
                )
                self.data.registers[place], is_filled = register._replace(queued=queued, unread=unread), True
        self._unproven.update(MAY_FOLLOW_A_READING)
        return gap if is_doubted or not is_filled else None, is_filled

    def _reading(self, gap: Gap) -> tuple[Gap | None, bool]:
        code, day, meter = gap.about, gap.message.values["day"], gap.message.values["meter"]
        last, is_filled = None, False
        for place, register in enumerate(self.data.registers):
            if (register.code, register.meter.number) == (code, meter) and day not in register.states:
                real = [one for on, one in register.states.items() if on < day and one.method != MADE_UP]
                last = (real[-1].read_on, real[-1].value) if real else None
                # A copy, since two contracts of one point share their states.
                self.data.registers[place], is_filled = _read_on(register, day), True
        self._unproven.update(MAY_FOLLOW_A_READING)
        is_first = day == self.contract.first_billed_day - DAY
        cause = self._listed_as.get(code, "first_reading" if is_first else gap.cause)
        found = gap._replace(cause=cause, unread=Unread(meter, code, day, last)) if cause else None
        return found, is_filled


def _read_on(register: RegisterData, day: date) -> RegisterData:
    before = [state.value for on, state in register.states.items() if on < day]
    after = [state.value for on, state in register.states.items() if on > day]
    used = Decimal(0) if register.code in OTHER_REGISTERS else SOME_KWH
    if before:
        value = before[-1] if after else before[-1] + used
    else:
        value = max(after[0] - used, Decimal(0)) if after else used
    return register._replace(
        states=dict(sorted({**register.states, day: State(value, MADE_UP, day)}.items()))
    )
