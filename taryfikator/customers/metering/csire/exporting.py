"""What an operator has not yet sent: new days as version 1, and changed ones as the next version."""

import hashlib
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple
from uuid import uuid4

from django.db import transaction
from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone

from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files.csire import BILLING_PRODUCTS, MOST_RECORDS, Values
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.customers.metering.csire import markup, versions
from taryfikator.customers.metering.csire.importing import Report
from taryfikator.customers.metering.csire.obis import registers_by_obis
from taryfikator.customers.metering.csire.unmeasured import Loss, Unmeasured
from taryfikator.customers.metering.models import CsireMessage, CsireRecord
from taryfikator.customers.models import Contract, Meter, ProfileMonth, Reading
from taryfikator.customers.profiles import values_of_day
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.usage.meter_data import RegisterData, State
from taryfikator.customers.usage.registers import count_register
from taryfikator.tariffs.models import Company

Kind = CsireMessage.Kind
METERED_PRODUCTS = {
    "CK1128": "kwh",
    "CK1129": "export_kwh",
    "CK1137": "inductive_kvarh",
    "CK1138": "capacitive_kvarh",
}
WRONG_READING, WRONG_AMOUNT = "CK0871", "CK0872"
# Stands in a record's key where a reading has its meter.
LUMP_SUM = "lump sum"
MOST_DAYS, LAST_VERSION, LONGEST_METER_NUMBER, TOO_MUCH = 62, 99, 20, 10**7


class Told(NamedTuple):
    key: versions.Key
    xml: str


class Exported(NamedTuple):
    messages: list[CsireMessage]
    report: Report


def batched(items: Iterable[Any], size: int) -> Iterator[list[Any]]:
    rest = iter(items)
    return iter(lambda: list(islice(rest, size)), [])


def _volume(meter: Meter, reading: Reading, previous: Reading | None) -> Decimal:
    """Counted as a bill counts it, so a dial that went back and did not roll over is refused."""
    code = reading.register.code
    if previous is None and code != MAX_DEMAND:
        return Decimal(0)
    states = {one.date: State(one.value, one.method, one.date) for one in (previous, reading) if one}
    days = Period(previous.date + DAY if previous else reading.date, reading.date)
    return count_register(RegisterData(meter, code, states), days).amount


class _Export:
    def __init__(self, company: Company, days: Period) -> None:
        self.days, self.report = days, Report()
        self.codes: dict[int, str] = {}
        self.served: dict[int, list[Period]] = defaultdict(list)
        contracts = Contract.objects.filter(
            Q(end=None) | Q(end__gte=days.start),
            distribution_tariff__company=company,
            start__lte=days.end + DAY,
        )
        for point, code, start, end in contracts.values_list("point", "point__code", "start", "end"):
            if re.fullmatch("[0-9]{18}", code):
                self.codes[point] = code
                self.served[point].append(Period(start, end or days.end))
            else:
                self.report.remark(code, days.start, msg("CSIRE takes only a PPE of 18 digits."))
        versions.lock_points(self.codes)
        self.with_losses = versions.points_with_losses(self.codes, *days)
        self.meterless = set(contracts.filter(point__meters=None).values_list("point", flat=True))
        self.unmeasured = Unmeasured(
            contracts.filter(point__in=among(self.with_losses | self.meterless)), days.start
        )

    def _serves(self, point: int, *days: date) -> bool:
        return any(period.holds(day) for period in self.served[point] for day in days)

    def _remark(self, point: int, day: date, text: Message) -> None:
        self.report.remark(self.codes[point], day, text)

    def _loss(self, point: int, day: date, since: date | None = None) -> Loss | None:
        """For a profile's day, or for the days after the reading of `since`. None if it is not known."""
        if point not in self.with_losses:
            return Loss()
        try:
            if since:
                return self.unmeasured.loss(point, Period(since + DAY, day))
            return self.unmeasured.loss_on(point, day)
        except Refusal as refusal:
            text = msg("It goes as metered, as its losses are not known: %(why)s", why=refusal.message)
            self._remark(point, day, text)
            return None

    def _products(self, point: int, day: date, channels: dict[str, Values]) -> dict[str, Values]:
        loss = self._loss(point, day)
        sets = [] if loss is None else [(BILLING_PRODUCTS, loss.on_profile(channels))]
        sets += [] if loss == Loss() else [(METERED_PRODUCTS, channels)]
        return {code: own[name] for names, own in sets for code, name in names.items() if name in own}

    def profiles(self, sent: dict[versions.Key, CsireRecord]) -> Iterator[Told]:
        for points in batched(sorted(self.codes), 200):
            months: dict[tuple[int, date], dict[str, ProfileMonth]] = defaultdict(dict)
            rows = ProfileMonth.objects.filter(
                point__in=among(points),
                month__range=(self.days.start.replace(day=1), self.days.end),
                replaced_at=None,
            )
            for row in rows.order_by("point", "month"):
                months[row.point_id, row.month][row.channel] = row
            for (point, month), channels in months.items():
                names = [name for name in BILLING_PRODUCTS.values() if name in channels]
                for day in filter(self.days.holds, month_of(month).each_day()):
                    values = {name: values_of_day(channels[name], day) for name in names}
                    has_values = any(one.watt_hours.max() >= 0 for one in values.values())
                    if values and self._serves(point, day) and (has_values or (point, day, "") in sent):
                        yield Told((point, day, ""), markup.products_xml(self._products(point, day, values)))

    def readings(self, sent: dict[versions.Key, CsireRecord]) -> Iterator[Told]:
        earlier = Reading.objects.filter(register=OuterRef("register"), date__lt=OuterRef("date")).order_by(
            "-date"
        )
        rows = Reading.objects.filter(
            register__meter__point__in=among(self.codes),
            register__meter__reserve=False,
            date__range=self.days,
        ).annotate(previous=Subquery(earlier.values("pk")[:1]))
        read = list(
            rows.select_related("register__meter")
            .prefetch_related("register__meter__registers")
            .order_by("date", "register")
        )
        previous = Reading.objects.in_bulk([one.previous for one in read if one.previous])
        by_meter: dict[tuple[Meter, date], list[tuple[Reading, Reading | None]]] = defaultdict(list)
        for one in read:
            by_meter[one.register.meter, one.date].append((one, previous.get(one.previous)))
        for (meter, day), pairs in by_meter.items():
            if self._serves(meter.point_id, day, day + DAY):
                try:
                    if registers := list(self._registers(meter, pairs)):
                        yield Told(
                            (meter.point_id, day, str(meter.pk)), markup.meter_xml(meter.number, registers)
                        )
                except Refusal as refusal:
                    self._remark(meter.point_id, day, refusal.message)
        yield from self._lump_sums()

    def _lump_sums(self) -> Iterator[Told]:
        for point in sorted(self.meterless & self.codes.keys()):
            try:
                for contract, days in self.unmeasured.lump_sum_periods(point, self.days):
                    kwh = self.unmeasured.lump_sum(contract, days)
                    yield Told((point, days.end, LUMP_SUM), markup.lump_sum_xml(days, kwh))
            except Refusal as refusal:
                self._remark(point, self.days.end, refusal.message)

    def _registers(self, meter: Meter, pairs: list[tuple[Reading, Reading | None]]) -> Iterator[str]:
        codes = {code: obis for obis, code in registers_by_obis(meter).items()}
        unfit = Refusal(
            "invalid_input",
            msg(
                "The number, multiplier or readings of meter %(meter)s do not fit CSIRE's format.",
                meter=meter.number,
            ),
        )
        is_whole = meter.multiplier == int(meter.multiplier) < 10 * TOO_MUCH
        if not (is_whole and meter.number.isprintable() and len(meter.number) <= LONGEST_METER_NUMBER):
            raise unfit
        pairs = [pair for pair in pairs if pair[0].register.code in codes]
        if not pairs:
            return
        volumes = {reading.register.code: _volume(meter, reading, previous) for reading, previous in pairs}
        taken = sum((kwh for code, kwh in volumes.items() if code not in OTHER_REGISTERS), Decimal(0))
        day = pairs[0][0].date
        since = max((previous.date for _, previous in pairs if previous), default=None)
        loss = self._loss(meter.point_id, day, since) if since else None
        for reading, previous in pairs:
            code = reading.register.code
            volume = volumes[code]
            lost = loss.on_register(code, volume, taken) if loss else Decimal(0)
            if max(volume, volume + lost, reading.value, (previous or reading).value) >= TOO_MUCH:
                raise unfit
            yield (
                markup.power_register(codes[code], volume + lost)
                if code == MAX_DEMAND
                else markup.energy_register(
                    codes[code], reading, previous, volume if previous and loss else None, lost
                )
            )

    def unsent(self, kind: str, reason: str) -> Iterator[tuple[CsireRecord, str]]:
        sent = versions.latest(self.codes, *self.days, kind=kind, outgoing=True)
        for (point, day, meters), xml in (self.profiles if kind == Kind.PROFILES else self.readings)(sent):
            known, digest = (
                sent.get((point, day, meters)),
                hashlib.blake2b(xml.encode(), digest_size=16).hexdigest(),
            )
            if known and known.digest == digest:
                continue
            if known and known.version == LAST_VERSION:
                self._remark(point, day, msg("CSIRE takes no more than 99 versions of a day."))
                continue
            named: dict[str, Any] = {
                "transaction": str(uuid4()),
                "version": known.version + 1 if known else 1,
            }
            row = CsireRecord(
                point_id=point, day=day, meters=meters, digest=digest, sent_at=timezone.now(), **named
            )
            if kind == Kind.PROFILES:
                yield row, markup.profile_record(point=self.codes[point], day=day, products=xml, **named)
            else:
                corrects = known.transaction if known else ""
                yield (
                    row,
                    markup.readings_record(
                        point=self.codes[point],
                        meter=xml,
                        corrects=corrects,
                        reason=WRONG_AMOUNT if meters == LUMP_SUM else reason,
                        **named,
                    ),
                )


@transaction.atomic
def export_messages(
    *,
    company: Company,
    start: date,
    end: date,
    sender: str,
    recipient: str,
    today: date,
    reason: str = WRONG_READING,
    user: Any = None,
) -> Exported:
    """For the points that the company's distribution tariffs serve. `reason` goes with each corrected reading."""
    if not start <= end < today or (end - start).days >= MOST_DAYS:
        raise Refusal(
            "invalid_input", msg("Choose up to %(most)s days that have already ended.", most=MOST_DAYS)
        )
    work, messages = _Export(company, Period(start, end)), []
    for kind in Kind:
        for batch in batched(work.unsent(kind, reason), MOST_RECORDS):
            xml = markup.message_xml(
                kind,
                [text for _, text in batch],
                sender=sender,
                recipient=recipient,
                now=timezone.localtime(),
            )
            message = CsireMessage.objects.create(
                kind=kind,
                outgoing=True,
                sender=sender,
                recipient=recipient,
                content=zlib.compress(xml),
                made_by=user,
            )
            message.name = f"csire-{markup.FORMATS[kind][0]}.1.1-{end}-{message.pk}.xml"
            message.save(update_fields=["name"])
            for row, _ in batch:
                row.message = message
            CsireRecord.objects.bulk_create(row for row, _ in batch)
            messages.append(message)
    return Exported(messages, work.report)


def xml_of(message: CsireMessage) -> bytes:
    if message.withdrawn_on or not message.content:
        raise Refusal("invalid_input", msg("This message has no file to send."))
    return zlib.decompress(message.content)
