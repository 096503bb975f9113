"""Rules on how much energy there is to bill."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import trimmed
from taryfikator.tariffs.rating.calendars import Hours, hours_in
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import Number, Percent, param
from taryfikator.tariffs.rating.spans import LossShares, Span
from taryfikator.tariffs.rating.vocabulary import DIRECTIONS

SIGNS = {"add": 1, "subtract": -1}


class UnmeteredUse(Rule):
    title = msg("Energy without a meter")
    serves_terms = ("sirens", "monthly_hours", "load_factor")
    measures = True
    rule: Literal["unmetered_use"]
    siren_kwh: Number = param("kWh a month for a siren's motor", Decimal(1))
    sirens_exempt_from: Codes = param("Charges that sirens do not pay", ())
    least_load_factor: Number | None = param("Lowest factor for cathodic protection", None)

    def check_terms(self, span: Span) -> None:
        factor, least = span.terms.load_factor, self.least_load_factor
        if factor is not None and least is not None and factor < least:
            raise Refusal(
                "invalid_input",
                msg(
                    "The load factor cannot be below %(least)s (point %(clause)s).",
                    least=least,
                    clause=self.clause,
                ),
            )

    def waives(self, charge: str, span: Span) -> bool:
        return bool(span.terms.sirens) and charge in self.sirens_exempt_from

    def energy(self, span: Span) -> tuple[Fraction, Message]:
        terms = span.terms
        if terms.sirens:
            kwh = terms.sirens * Fraction(self.siren_kwh) * span.period.months
            return kwh, msg(
                "Sirens: %(count)s × %(kwh)s kWh a month (point %(clause)s).",
                count=terms.sirens,
                kwh=self.siren_kwh,
                clause=self.clause,
            )
        if span.usage.hours is not None:
            hours = Fraction(span.usage.hours) * span.share_of_days
        elif terms.load_factor is not None:
            hours = len(span.period.hours) * Fraction(terms.load_factor)
        elif terms.monthly_hours is not None:
            hours = Fraction(terms.monthly_hours) * span.period.months
        else:
            text = msg("A point without a meter needs its agreed hours of use.")
            raise Refusal("incomplete_usage", text, "monthly_hours")
        return hours * Fraction(span.power_kw), msg(
            "Agreed use: %(power)s kW × %(hours)s h (point %(clause)s).",
            power=span.power_kw,
            hours=trimmed(hours, 2),
            clause=self.clause,
        )


class ProsumerNetting(Rule):
    title = msg("Prosumers are netted hour by hour")
    serves_terms = ("prosumer",)
    measures = True
    rule: Literal["prosumer_netting"]


class MiddayNightHours(Rule):
    """Where the contract places the night zone, so many of its hours lie in the system's midday valley."""

    title = msg("Night hours at midday")
    rule: Literal["midday_night_hours"]
    hours: int = param("Number of hours", 2, ge=0, le=23)
    between: Hours = param("Hours of the midday valley", "11-17")

    def check_terms(self, span: Span) -> None:
        night = span.terms.night_hours
        if night and len(set(hours_in(night)) & set(hours_in(self.between))) != self.hours:
            raise Refusal(
                "not_eligible",
                msg(
                    "Of the night hours, %(count)s must lie within %(hours)s (point %(clause)s).",
                    count=self.hours,
                    hours=self.between,
                    clause=self.clause,
                ),
            )


class Losses(Rule):
    """Measured losses come first, then the contract's percentage, then the tariff's."""

    title = msg("Transformer and line losses")
    serves_terms = ("transformer_losses", "line_losses")
    measures = True
    rule: Literal["losses"]
    percent: Percent | None = param("Transformer losses of energy and power, per cent", None)
    reactive_percent: Percent | None = param("Reactive losses, per cent of the kWh", None)

    def shares(self, span: Span, metered_kwh: Fraction) -> LossShares:
        terms, usage = span.terms, span.usage
        energy = power = Fraction(1)
        idle_kwh, kvarh, steps = Fraction(0), Fraction(0), []
        transformer_percent = self.percent if terms.loss_percent is None else terms.loss_percent
        for direction, measured, percent, name in (
            (
                terms.transformer_losses,
                usage.transformer_loss_kwh,
                transformer_percent,
                msg("Transformer losses"),
            ),
            (terms.line_losses, usage.line_loss_kwh, terms.line_loss_percent, msg("Line losses")),
        ):
            if direction is None:
                continue
            if measured is not None:
                share = Fraction(measured) / metered_kwh if metered_kwh else Fraction(0)
                idle_kwh += 0 if metered_kwh else SIGNS[direction] * Fraction(measured)
                size = msg("%(kwh)s kWh, as measured", kwh=measured)
            elif percent is not None:
                share, size = Fraction(percent) / 100, msg("%(percent)s%%", percent=percent)
            else:
                raise Refusal(
                    "missing_rate",
                    msg("%(name)s: the tariff prints no percentage. Enter the contract's.", name=name),
                )
            energy += SIGNS[direction] * share
            power += SIGNS[direction] * (share if percent is None else Fraction(percent) / 100)
            steps.append(
                msg(
                    "%(name)s %(direction)s: %(size)s (point %(clause)s).",
                    name=name,
                    direction=DIRECTIONS[direction],
                    size=size,
                    clause=self.clause,
                )
            )
        if min(energy, power, idle_kwh) < 0:
            raise Refusal("invalid_input", msg("The losses to subtract are larger than the energy measured."))
        if terms.transformer_losses:
            kvarh = SIGNS[terms.transformer_losses] * self._kvarh(span, metered_kwh)
        return LossShares(energy, power, kvarh, tuple(steps), idle_kwh)

    def _kvarh(self, span: Span, metered_kwh: Fraction) -> Fraction:
        if span.usage.transformer_loss_kvarh is not None:
            return Fraction(span.usage.transformer_loss_kvarh)
        agreed = span.terms.reactive_loss_percent
        return metered_kwh * Fraction((self.reactive_percent or 0) if agreed is None else agreed) / 100
