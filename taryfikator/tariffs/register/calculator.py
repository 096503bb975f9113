"""The calculator's form asks only for what the chosen group's rules and rates can use."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files import read_profile_file
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.common.tables.workbook_limits import check_unpacked_size
from taryfikator.common.tables.workbook_process import check_area
from taryfikator.common.translation import as_validation_error, choices, show
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.forms import DayField
from taryfikator.tariffs.presenting.law import subscription_note
from taryfikator.tariffs.presenting.rate_tables import statutory_rates
from taryfikator.tariffs.rating import vocabulary as words
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.comparing import Offer, compare_groups
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.profile import CHANNELS, Profile
from taryfikator.tariffs.rating.quality import spread_by_hours
from taryfikator.tariffs.rating.schema import Days, parse
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY
from taryfikator.tariffs.register.published import published_catalogue

MOST_FILE_MEGABYTES, MOST_UNPACKED_MEGABYTES, MOST_CELLS = 10, 20, 2_000_000


class Calculation(NamedTuple):
    period: Period
    bill: Bill
    offers: list[Offer]
    law_note: Message | None = None


def _amount(label: str, *, required: bool = False, **options: Any) -> forms.Field:
    return NumberField(
        label=label,
        required=required,
        min_value=0,
        max_value=10**9,
        decimal_places=3,
        **options,
    )


class UseForm(forms.Form):
    """Once it is valid, `calculation` holds the result."""

    calculation: Calculation

    def __init__(
        self, row: TariffVersion, sale: TariffVersion | None, group: str, today: date, **data: Any
    ) -> None:
        super().__init__(**data, label_suffix="")
        self.row, self.sale = row, sale
        self.version = definition_of(row)
        self.versions = [self.version, *([definition_of(sale)] if sale else [])]
        self.group = self.version.group(group)
        self.rules = {rule.rule for rule in self.version.rules_of(group)}
        self.zones = () if self.group.unmetered else self.version.calendar_of(group).zones
        self.quality_zones = self._quality_zones()
        month = month_of(max(min(today, row.last_day or today), row.valid_from or today))
        usual = Period(max(month.start, row.valid_from or date.min), min(month.end, row.last_day or date.max))
        self._parts = {
            "typed": {
                "start": DayField(label=_("first day"), required=False, initial=usual.start),
                "end": DayField(label=_("last day"), required=False, initial=usual.end),
                **{
                    f"kwh_{zone}": _amount(f"{show(self.version.zone_name(zone))}, kWh")
                    for zone in self.zones
                },
                **dict(self._register_fields()),
            },
            "file": dict(self._file_fields()),
            "contract": dict(self._contract_fields()),
        }
        for fields in self._parts.values():
            self.fields.update(fields)
        for field in self.fields.values():
            field.label = capfirst(field.label)

    @property
    def parts(self) -> dict[str, list[forms.BoundField]]:
        return {part: [self[name] for name in fields] for part, fields in self._parts.items()}

    def _quality_zones(self) -> list[str]:
        if self.group.purpose == "household" or self.group.unmetered:
            return []
        printed = self.version.quality_calendar(self.group.code)
        figures = statutory_rates(self.version, published_catalogue().figures.rows_of(QUALITY))
        zones = [*(printed.zones if printed else ()), *(figure.zone for figure in figures)]
        return [zone for zone in dict.fromkeys(zones) if zone not in ("", ALL_DAY)]

    def _register_fields(self) -> Iterator[tuple[str, forms.Field]]:
        if self.group.purpose == "household" or self.group.unmetered:
            return
        for zone in self.quality_zones:
            label = _("Of that, in the quality zone “%(zone)s”, kWh") % {
                "zone": show(self.version.zone_name(zone))
            }
            hint = _("With none given, the use is spread evenly over the hours.")
            yield f"quality_{zone}", _amount(label, help_text=hint if zone == self.quality_zones[-1] else "")
        if "capacity_fee" in self.rules:
            yield "capacity_kwh", _amount(_("Of that, in the capacity fee's hours, kWh"))
        if "power_excess" in self.rules:
            yield "max_kw", _amount(_("Highest power drawn, kW"))
        if "reactive_energy" in self.rules:
            for name in ("inductive_kvarh", "capacitive_kvarh"):
                yield name, _amount(f"{show(CHANNELS[name])}, kvarh")

    def _file_fields(self) -> Iterator[tuple[str, forms.Field]]:
        if not self.group.unmetered:
            yield "file", forms.FileField(label=_("Meter file"), required=False)
        if "prosumer_netting" in self.rules:
            yield "prosumer", forms.BooleanField(label=_("I am a prosumer"), required=False)

    def _contract_fields(self) -> Iterator[tuple[str, forms.Field]]:
        group = self.group
        rates = [rate for one in self.versions for rate in one.rates if rate.group in ("", group.code)]
        facts = {fact for rate in rates if rate.group or rate.unit != "each" for fact in rate.when}
        per_kw = any(rate.unit in ("kW-month", "MW-month") for rate in rates)
        if per_kw or group.purpose != "household":
            yield "power_kw", _amount(_("Contracted power, kW"), required=per_kw or group.unmetered)
        if group.fuse_up_to_a or group.or_fuse_above_a:
            yield "fuse_a", _amount(_("Fuse, A"))
        if group.unmetered:
            yield "monthly_hours", _amount(_("Hours of use a month"), required=True)
        options: dict[str, Any] = {
            "voltage": not group.voltage and group.purpose != "household" and choices(words.VOLTAGES),
            "phases": "phases" in facts and [("1", "1"), ("3", "3")],
            "metering": "metering" in facts and choices(words.METERINGS),
            "cycle": choices({cycle: words.CYCLES[cycle] for cycle in group.cycles}),
            "price_set": [(one.code, one.name) for version in self.versions for one in version.price_sets],
        }
        for name, offered in options.items():
            if offered:
                yield name, forms.ChoiceField(label=show(words.FACTS[name][0]), choices=offered)
        if any(calendar.contract_night_hours for one in self.versions for calendar in one.calendars):
            yield "night_hours", forms.CharField(label=_("Night hours, such as 13-15, 22-6"), required=False)
        if "annual_kwh" in facts or "capacity_fee" in self.rules:
            yield "annual_kwh", _amount(_("Yearly use, kWh, if you know it"))
        if "baseline_rate" in self.rules:
            label = _("Use in the same period before joining the group, kWh")
            yield "baseline_kwh", _amount(label, required=True)
        if "utilisation" in facts:
            yield "utilisation", _amount(show(words.FACTS["utilisation"][0]))

    def clean_file(self) -> Profile | None:
        if not (file := self.cleaned_data["file"]):
            return None
        if file.size > MOST_FILE_MEGABYTES * 10**6:
            raise forms.ValidationError(show(too_large().message))
        with as_validation_error():
            content = file.read()
            check_unpacked_size(content, MOST_UNPACKED_MEGABYTES)
            check_area(content, MOST_CELLS)
            series, *others = read_profile_file(content)
            if others:
                raise Refusal("invalid_input", msg("The file holds several delivery points. Upload one's."))
            if "kwh" not in series.channels:
                raise Refusal("invalid_input", msg("The file holds no energy taken from the network."))
            start = series.moment(0)
            first, last = start.date() + DAY * (start.time() != time()), series.end.date() - DAY
            if last < first:
                raise Refusal("invalid_input", msg("The file does not cover one whole day."))
            self.days_in_file = {"start": first, "end": last}
            return parse(Profile, {"start": start, "minutes": series.minutes, **series.channels})

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data.get("file")):
            for name in ("start", "end", *(f"kwh_{zone}" for zone in self.zones)):
                if self.cleaned_data[name] is None:
                    self.add_error(name, _("Enter this, or upload a meter file."))
        if not self.errors:
            with as_validation_error():
                self.calculation = self._calculate(
                    {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
                )

    def _calculate(self, given: dict[str, Any]) -> Calculation:
        profile = given.get("file")
        period = self._period(given)
        usage = {name: value for name, value in given.items() if name in Usage.model_fields}
        if profile:
            usage["profile"] = profile
            total = Decimal(int(profile.hourly(period).sum())).scaleb(-3)
        else:
            kwh = {zone: given[f"kwh_{zone}"] for zone in self.zones}
            usage["kwh"], total = kwh or None, sum(kwh.values(), Decimal(0))
        usage.setdefault("annual_kwh", round_whole(total * 365 / period.days))
        terms = {name: given[name] for name in given.keys() & Terms.model_fields.keys() - {"start", "end"}}
        if given.keys() & {"inductive_kvarh", "capacitive_kvarh"}:
            terms["reactive"] = True
        elif not (profile and profile.inductive_kvarh is not None):
            terms["reactive"] = False
        supply, used = self._supply(parse(Terms, terms)), parse(Usage, usage)
        if not profile:
            used = used.model_copy(update={"quality_kwh": self._quality_kwh(given, supply, period, total)})
        bill, offers = rate_bill(supply, period, used), compare_groups(supply, [(period, used)])
        note = subscription_note(supply.tariffs[0].on(period.end), supply.figures, period.end)
        return Calculation(period, bill, offers, note)

    def _quality_kwh(
        self, given: dict[str, Any], supply: Supply, period: Period, total: Decimal
    ) -> dict[str, Decimal] | None:
        typed = {zone: given[name] for zone in self.quality_zones if (name := f"quality_{zone}") in given}
        return typed or spread_by_hours(supply.spans(period, Usage())[0], round_whole(total))

    def _period(self, given: dict[str, Any]) -> Period:
        """A file gives its own days. Typed ones narrow them, if the visitor changed those and the two meet."""
        if given.get("end", date.max) < given.get("start", date.min):
            raise Refusal("invalid_input", msg("The end is before the start."))
        if "file" not in given:
            return Period(given["start"], given["end"])
        whole = parse(Days, self.days_in_file).period
        if not {"start", "end"} & set(self.changed_data):
            return whole
        typed = Period(given.get("start", whole.start), given.get("end", whole.end))
        if overlap := whole.overlap(typed):
            return overlap
        raise Refusal(
            "invalid_input",
            msg("The file covers %(start)s to %(end)s, and none of the days given.", **whole._asdict()),
        )

    def _supply(self, terms: Terms) -> Supply:
        catalogue, scope = published_catalogue(), self.row.tariff.scope
        own = catalogue.followed(self.row.tariff)
        sales = (
            catalogue.followed(self.sale.tariff) if self.sale else None if scope == "distribution" else own
        )
        distribution = None if scope == "sale" else own
        return Supply(sales, distribution, catalogue.figures, self.group.code, [(date.min, terms)])


def too_large() -> Refusal:
    return Refusal("invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_FILE_MEGABYTES))
