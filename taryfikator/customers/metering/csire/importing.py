"""A message is stored day by day. An older version never replaces a newer one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files.csire import Record, Values
from taryfikator.common.meter_files.series import GAP
from taryfikator.customers.metering.csire import profiles, versions
from taryfikator.customers.metering.csire.readings import registers_read, restore_states, store_states
from taryfikator.customers.metering.models import CsireMessage, CsireRecord
from taryfikator.customers.metering.readings import unknown_point
from taryfikator.customers.models import DeliveryPoint

Kind = CsireMessage.Kind
NEW, CORRECTED, UNCHANGED, OUTDATED, LEFT_OUT = "new", "corrected", "unchanged", "outdated", "left_out"
MOST_REMARKS = 200


@dataclass
class Report:
    counts: Counter[str] = field(default_factory=Counter)
    remarks: list[list[Any]] = field(default_factory=list)
    # Of a message that is stored in parts: its row, and how many parts are in.
    message_id: int = 0
    parts: int = 0

    def remark(self, point: str, day: date, text: Message) -> None:
        if len(self.remarks) < MOST_REMARKS:
            self.remarks.append([point, day.isoformat(), text.to_json()])


def _is_outdated(record: Record, known: CsireRecord | None) -> bool:
    """A seller's profiles bear no version, so there the later message wins."""
    if known is None:
        return False
    if record.version and known.version and record.version != known.version:
        return record.version < known.version
    return record.sent_at < known.sent_at


def _changes(new: Values, old: Values | None) -> bool:
    told = new.watt_hours != GAP
    if old is None:
        return bool(new.watt_hours.max() >= 0)
    if old.minutes != new.minutes:
        return True
    differing = (np.maximum(new.watt_hours, GAP) != old.watt_hours) | (new.flags != old.flags)
    return bool((differing & told).any())


class _Import:
    def __init__(self, records: Sequence[Record], kind: str, user: Any, report: Report) -> None:
        self.report, self.kind, self.user = report, kind, user
        self.points = DeliveryPoint.objects.in_bulk({one.point for one in records}, field_name="code")
        ids, days = [one.pk for one in self.points.values()], sorted(one.day for one in records)
        versions.lock_points(ids)
        self.known = versions.latest(ids, days[0], days[-1], kind=kind, outgoing=False)
        self.with_losses = versions.points_with_losses(ids, days[0], days[-1])
        places = [
            (self.points[one.point].pk, channel, one.day)
            for one in records
            if one.point in self.points
            for channel in one.channels
        ]
        self.stored = profiles.stored_days(places)
        self.days: list[tuple[profiles.Place, Values]] = []
        self.rows: list[CsireRecord] = []

    def take(self, record: Record) -> None:
        try:
            if not (record.point and (record.channels or record.states)):
                raise Refusal(
                    "invalid_input", msg("It has no billing profile or register of a delivery point.")
                )
            if record.point not in self.points:
                raise unknown_point(record.point)
            outcome = (self._profile if record.is_profile else self._readings)(
                record, self.points[record.point]
            )
        except Refusal as refusal:
            outcome = LEFT_OUT
            self.report.remark(record.point, record.day, refusal.message)
        self.report.counts[outcome] += 1

    def _note(self, record: Record, key: versions.Key, before: dict[str, Any]) -> None:
        known = self.known.get(key)
        if before or not known or (known.version, known.sent_at) != (record.version, record.sent_at):
            self.known[key] = CsireRecord(
                point_id=key[0],
                day=key[1],
                meters=key[2],
                version=record.version,
                sent_at=record.sent_at,
                transaction=record.transaction,
                before=before,
            )
            self.rows.append(self.known[key])

    def _profile(self, record: Record, point: DeliveryPoint) -> str:
        if _is_outdated(record, self.known.get(key := (point.pk, record.day, ""))):
            return OUTDATED
        before = {}
        for channel, values in record.channels.items():
            place = (point.pk, channel, record.day)
            # An earlier record of this message may have changed the day already.
            self.days.append((place, values))
            if _changes(values, self.stored.get(place)):
                before[channel] = profiles.packed(self.stored.get(place))
        self._note(record, key, before)
        if missing := max(int((one.watt_hours < 0).sum()) for one in record.channels.values()):
            self.report.remark(record.point, record.day, msg("Missing intervals: %(count)s.", count=missing))
        if point.pk in self.with_losses:
            text = msg(
                "This profile includes losses, and the contract would add them again. Change its terms."
            )
            self.report.remark(record.point, record.day, text)
        return CORRECTED if any(before.values()) else NEW if before else UNCHANGED

    @transaction.atomic
    def _readings(self, record: Record, point: DeliveryPoint) -> str:
        reads = list(registers_read(point, record))
        key = (point.pk, record.day, " ".join(map(str, sorted({one.register.meter_id for one in reads}))))
        if _is_outdated(record, self.known.get(key)):
            return OUTDATED
        replaced, remarks = store_states(reads, record.day, self.user)
        corrected = versions.standing(kind=self.kind, outgoing=False).filter(
            point=point, transaction__in=record.corrects
        )
        remarks += [
            msg("It corrects the reading of %(day)s, which stays until you delete it.", day=one.day)
            for one in corrected.exclude(day=record.day)
        ]
        for remark in remarks:
            self.report.remark(record.point, record.day, remark)
        self._note(record, key, {"readings": replaced} if replaced else {})
        return CORRECTED if any(one[-1] for one in replaced) else NEW if replaced else UNCHANGED


@transaction.atomic
def import_records(
    *, records: Sequence[Record], name: str, user: Any = None, so_far: Report | None = None
) -> Report:
    """A record that does not fit our points or meters is left out. The same file, imported later, brings it.

    `so_far` is the report of the message's earlier parts, and is added to.
    """
    kind = Kind.PROFILES if records[0].is_profile else Kind.READINGS
    work = _Import(records, kind, user, so_far or Report())
    for record in sorted(records, key=lambda one: (one.day, one.version)):
        work.take(record)
    profiles.store_days(work.days)
    if work.rows:
        message = CsireMessage.objects.filter(pk=work.report.message_id, withdrawn_on=None).first()
        message = message or CsireMessage.objects.create(name=name[-200:], kind=kind, made_by=user)
        work.report.message_id = message.pk
        for row in work.rows:
            row.message = message
        CsireRecord.objects.bulk_create(work.rows, batch_size=500)
    work.report.parts += 1
    return work.report


@transaction.atomic
def withdraw_message(*, message: CsireMessage, today: date, user: Any = None) -> None:
    """An import is undone. What an outgoing file held counts as not sent, and goes into the next one."""
    rows = list(message.records.order_by("-pk"))
    points, keys = {one.point_id for one in rows}, set(map(versions.key_of, rows))
    versions.lock_points(points)
    if not CsireMessage.objects.filter(pk=message.pk, withdrawn_on=None).update(withdrawn_on=today):
        raise Refusal("invalid_input", msg("This message is already withdrawn."))
    later = versions.standing(kind=message.kind, outgoing=message.outgoing).filter(
        message__gt=message, point__in=points, day__in={one.day for one in rows}
    )
    if newer := next((one for one in later if versions.key_of(one) in keys), None):
        raise Refusal(
            "invalid_input",
            msg("%(name)s has newer data of the same days. Withdraw it first.", name=newer.message.name),
        )
    if message.kind == Kind.READINGS:
        for row in rows:
            restore_states(row.before.get("readings", []), user)
    else:
        days = [
            ((row.point_id, channel, row.day), kept) for row in rows for channel, kept in row.before.items()
        ]
        now = profiles.stored_days([place for place, _ in days])
        profiles.store_days(
            (place, profiles.as_it_was(kept, place[2], now[place].minutes if place in now else 15))
            for place, kept in days
        )
