"""Trial bills as a page shows them. A cause that stops many is said once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.messages import Message, msg
from taryfikator.common.translation import show, show_number
from taryfikator.tariffs.presenting.words import conditions_text
from taryfikator.tariffs.rating.lines import Line
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import FACTS
from taryfikator.tariffs.trials.cases import NUMBERS
from taryfikator.tariffs.trials.pricing import Trial

MOST_EXAMPLES = 4


class Shown(NamedTuple):
    """Of a variation, `lines` has only those that the usual bill lacks."""

    trial: Trial
    text: str
    lines: list[Line]


class GroupTrials(NamedTuple):
    code: str
    shown: list[Shown]

    @property
    def usual(self) -> Trial:
        return self.shown[0].trial

    @property
    def stopped(self) -> int:
        return sum(one.trial.bill is None for one in self.shown)


@dataclass
class Problem:
    """`name` is that of the rate or figure that is missing, if one is."""

    text: str
    name: str
    cases: list[str] = field(default_factory=list)

    @property
    def examples(self) -> str:
        return " · ".join(self.cases[:MOST_EXAMPLES]) + (" …" if len(self.cases) > MOST_EXAMPLES else "")


class Report:
    """`figure_years` are those whose statutory figures a bill asked for in vain."""

    def __init__(self, version: Version, trials: Iterable[Trial]) -> None:
        self.version = version
        self.groups = [
            self._group(code, list(own)) for code, own in groupby(trials, lambda one: one.group.code)
        ]
        self.count = sum(len(group.shown) for group in self.groups)
        self.stopped = sum(group.stopped for group in self.groups)
        self.figure_years: dict[int, None] = {}
        self._problems: dict[str, Problem] = {}
        for group in self.groups:
            for one in group.shown:
                self._note(one)

    @property
    def problems(self) -> list[Problem]:
        return list(self._problems.values())

    def _group(self, code: str, trials: list[Trial]) -> GroupTrials:
        usual = {_priced(line) for line in trials[0].bill.lines} if trials[0].bill else set()
        shown = []
        for trial in trials:
            lines = trial.bill.lines if trial.bill else ()
            own = [line for line in lines if not trial.change or _priced(line) not in usual]
            shown.append(Shown(trial, "; ".join(self._case_words(trial)), own))
        return GroupTrials(code, shown)

    def _case_words(self, trial: Trial) -> Iterator[str]:
        if not trial.change:
            yield _("usual customer")
        for name, value in trial.change.items():
            if name == "day":
                yield show(msg("from %(limit)s", limit=date_format(value)))
            elif name in NUMBERS:
                yield f"{show(FACTS[name][0])}: {show_number(value)}"
            elif name in FACTS:
                yield conditions_text(self.version, {name: (value,)})
            else:
                yield _("reactive energy is billed") if name == "reactive" else _("power exceeded by 1 kW")

    def _note(self, shown: Shown) -> None:
        trial = shown.trial
        case = f"{trial.group.code}, {shown.text}" if trial.change else trial.group.code
        for reason in _parts_of(trial.refusal.message) if trial.refusal else ():
            name, text = "", show(reason)
            if what := reason.values.get("what"):
                name = show(_parts_of(what)[0])
                text = _("No rate fits: %(name)s.") % {"name": name}
            elif reason.values.keys() == {"name", "day"}:
                name = show(reason.values["name"])
                text = _("A statutory figure is missing: %(name)s.") % {"name": name}
                self.figure_years[reason.values["day"].year] = None
            cases = self._problems.setdefault(text, Problem(text, name)).cases
            if case not in cases:
                cases.append(case)


def _priced(line: Line) -> tuple[object, ...]:
    return line.code, line.zone, line.rate, line.amount


def _parts_of(message: Message) -> list[Message]:
    """What `join` put together, or else the message itself."""
    return list(message.values.values()) if "0" in message.values else [message]
