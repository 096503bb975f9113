"""CSIRE's messages of daily profiles (6.1.1.1, 7.1.1.4) and of register readings (6.2.1.1, 7.2.1.4)."""

import io
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.messages import msg
from taryfikator.common.meter_files.clock import hours_in
from taryfikator.common.meter_files.collecting import MOST_INTERVALS, MOST_KWH
from taryfikator.common.meter_files.series import ESTIMATED, GAP, MEASURED, UNCERTAIN, Series
from taryfikator.common.periods import DAY, WARSAW, first_hour
from taryfikator.common.tables.cells import YEARS, bad
from taryfikator.common.tables.grid import Source, size_of
from taryfikator.common.xml_files import at_line, bad_element, stream_xml

MOST_RECORDS = 1000
BILLING_PRODUCTS = {
    "CK1125": "kwh",
    "CK1126": "export_kwh",
    "CK1154": "inductive_kvarh",
    "CK1155": "capacitive_kvarh",
}
# Where there is no total of inductive or capacitive energy, the quadrants in which energy is taken.
QUADRANTS = {"CK1148": "inductive_kvarh", "CK1151": "capacitive_kvarh"}
RESOLUTIONS = {"CK0098": 15, "CK0099": 60}
MISSING = "CK0035"
QUALITIES = {
    "CK0031": MEASURED,
    "CK0032": UNCERTAIN,
    "CK0033": ESTIMATED,
    "CK0034": ESTIMATED,
    MISSING: MEASURED,
}
SOURCES = {"CK0825": "physical", "CK0830": "remote", "CK0831": "estimated", "E26": "customer"}
# In a day's values, an interval that the operator reports as missing. One that the message skips is a GAP.
REPORTED_MISSING = -2
NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,10})?|\.[0-9]{1,10})")


class Values(NamedTuple):
    minutes: int
    watt_hours: NDArray[np.int64]
    flags: NDArray[np.uint8]


class State(NamedTuple):
    """A register at the end of a day. `obis` is such as O181."""

    meter: str
    obis: str
    value: Decimal
    method: str
    # None for a maximum demand, whose value is already multiplied.
    multiplier: Decimal | None
    previous: tuple[date, Decimal] | None = None
    adjusted_kwh: Decimal = Decimal(0)


class Record(NamedTuple):
    """One point on one day. `point` is empty for a facility, and `version` is 0 where the message has none."""

    point: str
    day: date
    version: int
    transaction: str
    sent_at: datetime
    channels: dict[str, Values]
    states: list[State]
    corrects: tuple[str, ...] = ()
    is_profile: bool = True


def is_csire(source: Source) -> bool:
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    stream.seek(0)
    head = stream.read(8000).replace(b"\0", b"")
    stream.seek(0)
    return b"urn:pl:oire:" in head


def read_records(source: Source) -> list[Record]:
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    size_of(stream)
    records: list[Record] = []
    sent_at, count = None, 0
    for element in stream_xml(stream, "Header", "DailyMeteringPointMeasurements", "NewMeasurements"):
        if element.tag == "Header":
            if sent_at is not None:
                raise bad_element(element, "Header")
            sent_at = _moment(element, "MessageTimestamp")
            continue
        if sent_at is None:
            raise bad_element(element, "Header")
        if (count := count + 1) > MOST_RECORDS:
            raise bad(msg("A message may have up to %(most)s records.", most=MOST_RECORDS))
        records += (_readings if element.tag == "NewMeasurements" else _profile)(element, sent_at)
    if not records:
        raise bad(msg("This message of CSIRE has neither daily profiles nor register readings."))
    return records


def _text(element: Any, path: str, pattern: str = ".{1,60}") -> str:
    text = (element.findtext(path) or "").strip()
    if not re.fullmatch(pattern, text):
        raise bad_element(element, path.rpartition("/")[2])
    return text


def _number(element: Any, path: str) -> Decimal:
    return Decimal(_text(element, path, NUMBER.pattern))


def _moment(element: Any, path: str) -> datetime:
    try:
        moment = datetime.fromisoformat(_text(element, path))
        if moment.year not in YEARS:
            raise ValueError
    except ValueError:
        raise bad_element(element, path.rpartition("/")[2]) from None
    return moment.astimezone(WARSAW) if moment.tzinfo else moment.replace(tzinfo=WARSAW)


def _record(element: Any, day: date, sent_at: datetime, **content: Any) -> Record:
    subject = element.find("DataSubject/MeteringPointData_Basic")
    return Record(
        point="" if subject is None else _text(subject, "MeteringPointCode", "[0-9]{18}"),
        day=day,
        version=int(_text(element, "BasicData/DataVersionNumber", "[0-9]{0,2}") or 0),
        transaction=_text(element, "ReferenceTransactionId", "[-0-9a-fA-F]{0,36}").lower(),
        sent_at=sent_at,
        **{"channels": {}, "states": []} | content,
    )


def _profile(element: Any, sent_at: datetime) -> list[Record]:
    day = _moment(element, "BasicData/PeriodStart").date()
    products: dict[str, Any] = {}
    for product in element.findall("BasicData/EnergyProduct"):
        if products.setdefault(_text(product, "ProductType"), product) is not product:
            raise bad_element(product, "ProductType")
    chosen = {
        name: products[code] for code, name in (QUADRANTS | BILLING_PRODUCTS).items() if code in products
    }
    return [
        _record(element, day, sent_at, channels={name: _values(one, day) for name, one in chosen.items()})
    ]


def _values(product: Any, day: date) -> Values:
    minutes = RESOLUTIONS.get(_text(product, "ResolutionDuration"))
    if minutes is None:
        raise at_line(product.sourceline, msg("Intervals must be whole hours or quarters of an hour."))
    count = hours_in(day) * 60 // minutes
    milli, marks, flags = np.zeros(count, np.int64), np.full(count, GAP), np.zeros(count, np.uint8)
    for one in product.iterfind("EnergyProductMeasurement"):
        told = {child.tag: (child.text or "").strip() for child in one}
        sequence, volume = told.get("SEQ", ""), told.get("Volume", "")
        place = int(sequence) - 1 if sequence.isdecimal() and len(sequence) < 9 else -1
        if not 0 <= place < count or marks[place] != GAP:
            raise bad_element(one, "SEQ")
        if told.get("QQ") not in QUALITIES:
            raise bad_element(one, "QQ")
        if not NUMBER.fullmatch(volume) or not 0 <= (kwh := Decimal(volume)) <= MOST_KWH:
            raise bad_element(one, "Volume")
        if told["QQ"] == MISSING:
            marks[place] = REPORTED_MISSING
        else:
            milli[place], marks[place], flags[place] = int(kwh * 10**6), 0, QUALITIES[told["QQ"]]
    # Volumes are finer than our Wh. Rounding the running total, not each one, keeps the day's sum.
    watt_hours = np.diff((np.cumsum(milli) + 500) // 1000, prepend=0)
    return Values(minutes, np.where(marks < 0, marks, watt_hours), flags)


def _day_ended_by(moment: datetime) -> date:
    return moment.date() - DAY if moment.time() == time() else moment.date()


def _readings(element: Any, sent_at: datetime) -> Iterator[Record]:
    """A record for each day that it has readings of. A lump sum has none."""
    by_day: dict[date, list[State]] = {}
    for meter in element.findall("Meter"):
        number, last_day = _text(meter, "MeterNumber"), None
        for register in meter.findall("MeteringRegister"):
            if (energy := register.find("EnergyMeasurement")) is not None:
                last_day = _day_ended_by(_moment(energy, "MeasurementDateTime"))
                by_day.setdefault(last_day, []).append(
                    _state(number, _text(register, "RegisterType"), energy)
                )
        peaks = [
            _number(one, "MaxConsumedPower") for one in meter.findall("MeteringRegister/PowerMeasurement")
        ]
        if peaks and last_day:
            by_day[last_day].append(State(number, "O160", max(peaks), by_day[last_day][-1].method, None))
    corrects = tuple(
        (one.text or "").strip().lower() for one in element.iter("CorrectedReferenceTransactionId")
    )
    for day, states in (by_day or {sent_at.date(): []}).items():
        yield _record(element, day, sent_at, states=states, corrects=corrects, is_profile=False)


def _state(meter: str, obis: str, energy: Any) -> State:
    previous = None
    if energy.find("PreviousMeterRegisterValue") is not None:
        day = _day_ended_by(_moment(energy, "PreviousMeasurementDateTime"))
        previous = (day, _number(energy, "PreviousMeterRegisterValue"))
    summaries = energy.findall("MeasurementInformation")
    return State(
        meter,
        obis,
        _number(energy, "MeterRegisterValue"),
        SOURCES[_text(energy, "MeasurementSource", "|".join(SOURCES))],
        _number(energy, "MeterMultiplier"),
        previous,
        sum(
            (_number(one, name) for one in summaries for name in ("LossVolume", "CorrectedVolume")),
            Decimal(0),
        ),
    )


def joined(days: Iterable[tuple[date, Values]], minutes: int, first: date, last: date) -> Values:
    """Days of one channel as one run of intervals. A later one lies over an earlier one for the same day."""
    per_hour = 60 // minutes
    length = (first_hour(last + DAY) - first_hour(first)) * per_hour
    values, flags = np.full(length, GAP, np.int64), np.zeros(length, np.uint8)
    for day, one in days:
        parts = one.watt_hours.reshape(-1, minutes // one.minutes)
        own = np.where(parts.min(axis=1) < 0, parts.min(axis=1), parts.sum(axis=1))
        places = np.flatnonzero(own != GAP)
        offset = (first_hour(day) - first_hour(first)) * per_hour
        values[offset + places] = own[places]
        flags[offset + places] = one.flags.reshape(len(own), -1).max(axis=1)[places]
    return Values(minutes, values, flags)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), WARSAW)


def series_of(records: Iterable[Record]) -> Iterator[Series]:
    """One for each point, with the highest version of each day."""
    by_point: dict[str, list[Record]] = {}
    for record in sorted((one for one in records if one.point and one.channels), key=lambda one: one.version):
        by_point.setdefault(record.point, []).append(record)
    if not by_point:
        raise bad(msg("The message has no billing profile (CK1125 or CK1126) of a delivery point."))
    room = MOST_INTERVALS
    for point, own in by_point.items():
        first, last = min(one.day for one in own), max(one.day for one in own)
        minutes = max(values.minutes for one in own for values in one.channels.values())
        series = Series(point, midnight(first), minutes, {}, {})
        for name in dict.fromkeys(name for one in own for name in one.channels):
            if (room := room - ((last - first).days + 1) * 24 * 60 // minutes) < 0:
                raise bad(
                    msg("The file spans more than %(limit)s intervals. Split it.", limit=MOST_INTERVALS)
                )
            run = joined(
                ((one.day, one.channels[name]) for one in own if name in one.channels), minutes, first, last
            )
            series.channels[name], series.flags[name] = np.maximum(run.watt_hours, GAP), run.flags
        yield series


def describe_csire(content: bytes) -> dict[str, Any]:
    """A zone is given by its OBIS code, since only the meter says what that zone is called."""
    records = read_records(content)
    if records[0].is_profile:
        return {"kind": "profile", "series": [one.described() for one in series_of(records)]}
    rows = [
        {
            "point": record.point,
            "date": record.day.isoformat(),
            "zone": "all_day"
            if state.obis == "O180"
            else f"{state.obis[1:-2]}.{state.obis[-2]}.{state.obis[-1]}",
            "value": f"{state.value:f}",
        }
        for record in records
        for state in record.states
    ]
    return {"kind": "readings", "rows": rows}
