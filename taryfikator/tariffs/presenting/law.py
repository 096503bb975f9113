"""What the law has changed under a version, whose own text stays as it was published."""

from datetime import date

from taryfikator.common.messages import Message, msg
from taryfikator.tariffs.rating.law import SUBSCRIPTION, months_in, subscription_ended
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.tariff import Version


def subscription_note(version: Version, figures: RateTable, until: date | None = None) -> Message | None:
    """Why a printed subscription is not charged by that day, or by the version's last."""
    law = subscription_ended(version, figures, until or version.valid_to or date.max)
    if not (law and any(rate.charge == SUBSCRIPTION for rate in version.rates)):
        return None
    return msg(
        "The printed subscription is not charged from %(day)s: the law ended it for distributors (%(law)s).",
        day=law.valid_from,
        law=law.clause,
    )


def law_notes(version: Version, figures: RateTable) -> list[Message]:
    notes = list(filter(None, [subscription_note(version, figures)]))
    last_day = version.valid_to or date.max
    longest = max((months_in(cycle) for group in version.groups for cycle in group.cycles), default=0)
    notes += [
        msg(
            "A contract signed from %(day)s has a billing cycle of at most %(months)s months (%(law)s).",
            day=law.valid_from,
            months=law.value,
            law=law.clause,
        )
        for law in figures.rows_of("longest_new_cycle")
        if law.value and law.in_force(last_day) and longest > law.value
    ]
    prints_levies = any(rate.charge in version.statutory_charges for rate in version.rates)
    if prints_levies and version.valid_from and last_day.year > version.valid_from.year:
        notes.append(
            msg(
                "The printed levies are those of %(year)s. Later years take the statutory figures.",
                year=version.valid_from.year,
            )
        )
    return notes
