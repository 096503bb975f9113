"""A version of a tariff, as rating sees it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.periods import DAY
from taryfikator.tariffs.rating.calendars import SINGLE_ZONE, Calendar, Months
from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.rules import AnyRule
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.charges import QualityFee, StatutoryRates
from taryfikator.tariffs.rating.schema import Clause, Code, Day, Frozen, Invalid, Number, Text
from taryfikator.tariffs.rating.vocabulary import (
    ALL_DAY,
    QUALITY,
    ZONES,
    Clock,
    Cycle,
    Purpose,
    Scope,
    Voltage,
    name_of,
)


class Group(Frozen):
    code: Code
    clause: Clause
    calendar: Code | None = None
    purpose: Purpose | None = None
    unmetered: bool = False
    voltage: Voltage | None = None
    power_up_to_kw: Number | None = None
    fuse_up_to_a: Number | None = None
    power_above_kw: Number | None = None
    or_fuse_above_a: Number | None = None
    cycles: tuple[Cycle, ...] = ()
    single_zone_group: Code | None = None


class Season(Frozen):
    code: Code
    months: Months
    clause: Clause


class PriceSet(Frozen):
    code: Code
    name: Text
    clause: Clause
    includes_excise: bool = True


class Approval(Frozen):
    kind: Literal["ure", "board"]
    number: Text
    decided_on: Day | None = None
    bulletin: Text = ""
    published_on: Day | None = None
    no_latest_start: bool = False


class Version(Frozen):
    slug: Code
    name: Text
    scope: Scope
    valid_from: Day | None = None
    valid_to: Day | None = None
    approval: Approval | None = None
    gross_prices: bool = False
    clock: Clock = "local"
    other_cycles_by_contract: bool = False
    example: bool = False
    zone_names: dict[Code, Text] = {}
    seasons: Annotated[tuple[Season, ...], Field(max_length=12)] = ()
    price_sets: Annotated[tuple[PriceSet, ...], Field(max_length=50)] = ()
    calendars: Annotated[tuple[Calendar, ...], Field(max_length=50)] = ()
    groups: Annotated[tuple[Group, ...], Field(max_length=200)] = ()
    rules: Annotated[tuple[AnyRule, ...], Field(max_length=500)] = ()
    rates: Annotated[tuple[Rate, ...], Field(max_length=10_000)] = ()

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise Invalid(msg("valid_to is before valid_from"))
        for listed in (self.groups, self.calendars, self.seasons, self.price_sets):
            _each_once(entry.code for entry in listed)
        _each_once(month for season in self.seasons for month in season.months)
        groups = {group.code for group in self.groups}
        calendars = {calendar.code for calendar in self.calendars}
        for group in self.groups:
            _defined(group.code, [group.calendar], calendars)
            _defined(group.code, [group.single_zone_group], groups)
        for rule in self.rules:
            _defined(f"{rule.rule} ({rule.clause})", rule.groups_named, groups)
            if isinstance(rule, QualityFee):
                _defined(f"{rule.rule} ({rule.clause})", [rule.calendar], calendars)
        any_zone = {zone for calendar in (SINGLE_ZONE, *self.calendars) for zone in calendar.zones}
        for rate in self.rates:
            place = f"{rate.charge} ({rate.clause})"
            _defined(place, [rate.group], groups)
            _defined(place, [rate.zone], self._zones_for(rate) if rate.group else any_zone)
            for fact, entries in (("season", self.seasons), ("price_set", self.price_sets)):
                if isinstance(codes := rate.when.get(fact), tuple):
                    _defined(place, codes, [entry.code for entry in entries])
        return self

    def _zones_for(self, rate: Rate) -> tuple[str, ...]:
        if rate.charge == QUALITY and (own := self.quality_calendar(rate.group)):
            return ALL_DAY, *own.zones
        return self.calendar_of(rate.group).zones

    @cached_property
    def table(self) -> RateTable:
        return RateTable(self.rates)

    @cached_property
    def statutory_charges(self) -> frozenset[str]:
        return frozenset(
            code for rule in self.rules if isinstance(rule, StatutoryRates) for code in rule.charges
        )

    @cached_property
    def _groups(self) -> dict[str, Group]:
        return {group.code: group for group in self.groups}

    @cached_property
    def _rules_by_group(self) -> dict[str, tuple[Rule, ...]]:
        return {code: tuple(rule for rule in self.rules if rule.covers(code)) for code in self._groups}

    def group(self, code: str) -> Group:
        if code not in self._groups:
            raise Refusal(
                "unknown_group",
                msg(
                    "Tariff %(tariff)s has no group %(group)s. It has: %(groups)s.",
                    tariff=self.slug,
                    group=code,
                    groups=", ".join(self._groups),
                ),
            )
        return self._groups[code]

    def rules_of(self, group: str) -> tuple[Rule, ...]:
        return self._rules_by_group[group]

    @cached_property
    def _looked_up(self) -> dict[Any, Any]:
        return {}

    def first_rules(self, group: str) -> Mapping[type[Rule], Rule]:
        """The first of each kind. With no group, among all the rules."""
        if group not in self._looked_up:
            rules = self.rules_of(group) if group else self.rules
            self._looked_up[group] = {type(rule): rule for rule in reversed(rules)}
        return self._looked_up[group]

    def rules_with(self, group: str, hook: str) -> tuple[Rule, ...]:
        """Those that have their own method of that name."""
        if (group, hook) not in self._looked_up:
            rules, default = self.rules_of(group) if group else self.rules, getattr(Rule, hook)
            self._looked_up[group, hook] = tuple(
                one for one in rules if getattr(type(one), hook) is not default
            )
        return self._looked_up[group, hook]

    def calendar_of(self, group: str) -> Calendar:
        code = self.group(group).calendar
        return next((calendar for calendar in self.calendars if calendar.code == code), SINGLE_ZONE)

    def quality_calendar(self, group: str) -> Calendar | None:
        rule = self.first_rules(group).get(QualityFee)
        code = rule.calendar if isinstance(rule, QualityFee) else None
        return next((calendar for calendar in self.calendars if calendar.code == code), None)

    def season_on(self, day: date) -> str | None:
        return next((season.code for season in self.seasons if day.month in season.months), None)

    def zone_name(self, zone: str) -> Message:
        return verbatim(self.zone_names[zone]) if zone in self.zone_names else name_of(zone, ZONES)

    def includes_excise(self, price_set: str | None) -> bool:
        return all(one.includes_excise for one in self.price_sets if one.code == price_set)

    def with_trial_rates(self, values: Mapping[str, Decimal]) -> "Version":
        rates = [
            rate.model_copy(update={"value": values[rate.charge], "unconfirmed": True})
            if rate.charge in values
            else rate
            for rate in self.rates
        ]
        return Version(**{name: getattr(self, name) for name in Version.model_fields} | {"rates": rates})


class Tariff:
    """The versions that a contract follows. A later start supersedes an earlier version."""

    def __init__(self, versions: Sequence[Version]) -> None:
        self.versions = sorted(versions, key=lambda version: version.valid_from or date.min)
        # For `rate_bill`. Kept here, they go when the tariff does.
        self.plans: dict[Any, Any] = {}
        self.change_days = frozenset(
            day
            for version in versions
            for day in (version.valid_from, version.valid_to and version.valid_to + DAY)
            if day
        ).union(*(version.table.change_days for version in versions))

    @property
    def scope(self) -> Scope:
        return self.versions[-1].scope

    def find(self, day: date) -> Version | None:
        for version in reversed(self.versions):
            if (version.valid_from or day) <= day:
                return version if day <= (version.valid_to or day) else None
        return None

    def on(self, day: date) -> Version:
        version = self.find(day)
        if version is None:
            raise Refusal(
                "outside_validity",
                msg(
                    "No version of the tariff is in force on %(day)s. Its versions: %(versions)s.",
                    day=day,
                    versions=", ".join(
                        f"{one.slug} ({one.valid_from or '…'} – {one.valid_to or '…'})"
                        for one in self.versions
                    ),
                ),
            )
        return version


def _each_once(values: Iterable[object]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise Invalid(msg("%(value)s is listed twice", value=value))


def _defined(place: str, codes: Iterable[str | None], known: Iterable[str]) -> None:
    for code in codes:
        if code and code not in known:
            raise Invalid(
                msg("%(place)s names %(code)s, which is not defined for it", place=place, code=code)
            )
