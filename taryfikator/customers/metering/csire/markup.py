"""The XML of messages 6.1.1.1 and 6.2.1.1, by the schemas of 18 September 2026."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from uuid import uuid4
from xml.sax.saxutils import escape

from taryfikator.common.meter_files.csire import MISSING, RESOLUTIONS, SOURCES, Values, midnight
from taryfikator.common.meter_files.series import ESTIMATED, MEASURED, UNCERTAIN
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.metering.models import CsireMessage
from taryfikator.customers.models import Reading

# The process, the root element and a record's element.
FORMATS: dict[str, tuple[str, str, str]] = {
    CsireMessage.Kind.PROFILES: (
        "6.1",
        "DailyMeteringPointMeasurementsNotification",
        "DailyMeteringPointMeasurements",
    ),
    CsireMessage.Kind.READINGS: ("6.2", "NewMeasurementsNotification", "NewMeasurements"),
}
QUALITIES = {MEASURED: "CK0031", UNCERTAIN: "CK0032", ESTIMATED: "CK0034"}
RESOLUTION_CODES = {minutes: code for code, minutes in RESOLUTIONS.items()}
SOURCE_CODES = {method: code for code, method in SOURCES.items()}
EBIX, EIC_OFFICE, ELECTRICITY = "260", "305", "23"
METERED_DATA_RESPONSIBLE, OF_A_POINT, FROM_REGISTERS, ON_SCHEDULE = "CK0086", "CK0150", "CK0555", "CK0131"
LUMP_SUM, SINGLE, DIFFERENCE = "CK0556", "CK0533", "CK0534"
ROLLED_OVER, NO_EVENT = "CK0575", "CK0576"
TEN_TIMES_THE_PEAK, NO_EXCESS = "CK0013", "CK0014"


def _in(name: str, *content: str) -> str:
    return f"<{name}>{''.join(content)}</{name}>"


def _leaves(prefix: str = "", **values: object) -> str:
    return "".join(
        _in(prefix + name, f"{value:.4f}" if isinstance(value, Decimal) else escape(str(value)))
        for name, value in values.items()
    )


def _end_of(day: date) -> str:
    return midnight(day + DAY).isoformat()


def message_xml(kind: str, records: Iterable[str], *, sender: str, recipient: str, now: datetime) -> bytes:
    process, root, _ = FORMATS[kind]
    parties: dict[str, str] = {}
    for side, code in (("Sender", sender), ("Recipient", recipient)):
        for name in (f"Physical{side}Id", f"Juridical{side}Id"):
            parties |= {name: code, f"{name}ResponsibleOrganization": EIC_OFFICE}
    header = _leaves(
        "tech:",
        MessageId=uuid4(),
        MessageType=f"{process}_1",
        MessageTypeResponsibleOrganization=EBIX,
        MessageTimestamp=now.isoformat(timespec="seconds"),
        **parties,
    )
    context = _leaves(
        "tech:",
        BusinessProcess=f"{process}.",
        BusinessProcessResponsibleOrganization=EBIX,
        SenderBusinessRoleIdentifier=METERED_DATA_RESPONSIBLE,
        SenderBusinessRoleResponsibleOrganization=EBIX,
        IndustryClassificationId=ELECTRICITY,
        BusinessProcessMessageType=f"{process}.1.1.",
    )
    spaces = (
        f'xmlns="urn:pl:oire:unk_{process.replace(".", "_")}_1_1:v1" xmlns:tech="urn:pl:oire:technical:v1"'
    )
    body = [_in("Header", header), _in("ProcessEnergyContext", context), _in("Payload", "\n".join(records))]
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', f"<{root} {spaces}>", *body, f"</{root}>\n"]
    ).encode()


def _record(kind: str, point: str, transaction: str, *content: str) -> str:
    subject = _leaves(DataSubject=OF_A_POINT) + _in(
        "MeteringPointData_Basic", _leaves(MeteringPointCode=point)
    )
    return _in(
        FORMATS[kind][2], _leaves(ReferenceTransactionId=transaction), _in("DataSubject", subject), *content
    )


def products_xml(products: Mapping[str, Values]) -> str:
    return "".join(
        _in(
            "EnergyProduct",
            _leaves(ProductType=code, ResolutionDuration=RESOLUTION_CODES[values.minutes]),
            *(
                f"<EnergyProductMeasurement><SEQ>{place}</SEQ><Volume>{max(wh, 0) // 1000}.{max(wh, 0) % 1000:03}0"
                f"</Volume><QQ>{MISSING if wh < 0 else QUALITIES[flag]}</QQ></EnergyProductMeasurement>"
                for place, (wh, flag) in enumerate(
                    zip(values.watt_hours.tolist(), values.flags.tolist(), strict=True), 1
                )
            ),
        )
        for code, values in products.items()
    )


def profile_record(*, point: str, day: date, transaction: str, version: int, products: str) -> str:
    period = _leaves(PeriodStart=midnight(day).isoformat(), PeriodEnd=_end_of(day), DataVersionNumber=version)
    return _record(CsireMessage.Kind.PROFILES, point, transaction, _in("BasicData", period, products))


def energy_register(
    obis: str, reading: Reading, previous: Reading | None, volume: Decimal | None, loss: Decimal
) -> str:
    """With no volume there is no summary, which would have to state the losses."""
    told = _leaves(
        MeasurementType=DIFFERENCE if previous else SINGLE,
        MeasurementSource=SOURCE_CODES[reading.method],
        MeasurementDateTime=_end_of(reading.date),
        MeterRegisterValue=reading.value,
        MeterMultiplier=int(reading.register.meter.multiplier),
        MeterRegisterEventType=ROLLED_OVER if previous and previous.value > reading.value else NO_EVENT,
    )
    if previous:
        told += _leaves(
            PreviousMeasurementDateTime=_end_of(previous.date), PreviousMeterRegisterValue=previous.value
        )
    if volume is not None:
        told += _in(
            "MeasurementInformation",
            _leaves(Volume=volume, LossVolume=loss or 0, CorrectedVolume=0, TotalVolume=volume + loss),
        )
    return _in("MeteringRegister", _leaves(RegisterType=obis), _in("EnergyMeasurement", told))


def power_register(obis: str, kw: Decimal) -> str:
    return _in(
        "MeteringRegister", _leaves(RegisterType=obis), _in("PowerMeasurement", _leaves(MaxConsumedPower=kw))
    )


def meter_xml(number: str, registers: Sequence[str]) -> str:
    return _in("Meter", _leaves(MeterNumber=number), *registers)


def lump_sum_xml(days: Period, kwh: int) -> str:
    return _in("FlatRate", _leaves(PeriodStartDate=days.start, PeriodEndDate=days.end, Volume=Decimal(kwh)))


def readings_record(
    *, point: str, transaction: str, version: int, meter: str, corrects: str, reason: str
) -> str:
    basic = [
        _leaves(DataVersionNumber=version),
        _leaves(MeasurementDataCorrectionReason=reason) if corrects else "",
        _leaves(
            MeasurementDataType=LUMP_SUM if meter.startswith("<FlatRate>") else FROM_REGISTERS,
            ExcessPowerConsumptionBillingMethod=TEN_TIMES_THE_PEAK
            if "<PowerMeasurement>" in meter
            else NO_EXCESS,
        ),
        _in("PublicationReason", _leaves(PublicationReason=ON_SCHEDULE)),
        corrects
        and _in("CorrectedReferenceTransactionIdList", _leaves(CorrectedReferenceTransactionId=corrects)),
    ]
    return _record(CsireMessage.Kind.READINGS, point, transaction, _in("BasicData", *basic), meter)
