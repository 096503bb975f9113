"""One recogniser for each layout. Given a row's headings, it returns a reader of the rows below, or None."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from taryfikator.common.messages import msg
from taryfikator.common.meter_files.clock import exact_stamp, hours_in, to_minute, to_stamp, wall_stamp
from taryfikator.common.meter_files.collecting import FLAGS, NETTED, Collector, Remembered
from taryfikator.common.meter_files.series import ESTIMATED, GAP, MEASURED, UNCERTAIN
from taryfikator.common.tables.cells import bad, to_code, to_date, to_number, to_text
from taryfikator.common.tables.grid import Cell, tidy_cell
from taryfikator.common.tables.reading import spelling

POINT = ("point", "ppe", "kodppe", "nrppe", "numerppe", "nrpunktupoboruenergii")
START = ("start", "poczatek", "poczatekokresu")
# Headings of our own layout, and what operators call a kind of energy.
CHANNEL_WORDS = {
    "kwh": "pobor pobrana energiapobrana energiaczynnapobrana enczynnapobrana",
    "export_kwh": "oddanie oddana energiaoddana energiaczynnaoddana enczynnaoddana energiawprowadzona",
    "inductive_kvarh": "energiabiernaindukcyjna energiabiernaindukcyjnapobrana",
    "capacitive_kvarh": "energiabiernapojemnosciowa energiabiernapojemnosciowapobrana "
    "energiabiernapojemnosciowaoddana",
    "storage_in_kwh": "",
    "storage_out_kwh": "",
    "generation_kwh": "",
    "cluster_generation_kwh": "",
    "cluster_use_kwh": "",
}
CHANNELS = {word: name for name, words in CHANNEL_WORDS.items() for word in (spelling(name), *words.split())}
ZONE = re.compile("stref|dzienn|nocn|szczyt|calodob|pozostal")
MISSING = -1
EON_STATUSES = {"": MEASURED, "0": MEASURED, "1": UNCERTAIN, "2": MISSING, "3": ESTIMATED}


class Reader(NamedTuple):
    take: Callable[[int, list[Any]], None]
    stamps_end: bool = False
    # The same for many rows, given as the first one's number and their columns. It takes all of them or none.
    take_columns: Callable[[int, list[Any]], None] | None = None


def heading(cell: Cell) -> str:
    """Only our own units are dropped, so a column in Wh or MWh is never mistaken for one in kWh."""
    return spelling(re.sub(r"(?i)[\[(](kwh|kvarh?|kwh/kvarh?|%)[\])]", "", to_text(cell)) or cell)


def _place(words: list[str], *names: str) -> int | None:
    places = [place for place, word in enumerate(words) if word in names]
    if len(places) > 1:
        raise bad(msg("The column “%(name)s” is there twice.", name=words[places[1]]))
    return places[0] if places else None


def _channel_places(words: list[str]) -> list[tuple[int, str]]:
    places = {
        name: _place(words, *(word for word in CHANNELS if CHANNELS[word] == name)) for name in CHANNEL_WORDS
    }
    return [(place, name) for name, place in places.items() if place is not None]


def _direction(word: str) -> str | None:
    taken, fed_in = re.search("pobran|pobor", word), re.search("oddan|wprowadz", word)
    return None if bool(taken) == bool(fed_in) else "kwh" if taken else "export_kwh"


def _to_channel(cell: Cell) -> str | None:
    """None for a balance that has no direction, and for netted reactive energy."""
    word = heading(cell)
    if "bilans" in word or "netto" in word:
        channel = None if "biern" in word else _direction(word)
        return channel and NETTED + channel
    if word not in CHANNELS:
        raise bad(msg("“%(value)s” is not a known kind of energy.", value=to_text(cell)[:60]))
    return CHANNELS[word]


def _columns(into: Collector, point: int | None, time: int, stamps: Remembered, places: list) -> Reader:
    tracks, energies, points = into.tracks, into.energies, into.points

    def take(row: int, cells: list[Any]) -> None:
        code, stamp = None if point is None else points[cells[point]], stamps[cells[time]]
        for place, channel in places:
            tracks[code, channel].fromlist([stamp, energies[cells[place]], row])

    codes: list[str | None] = [None]
    numbers: dict[str, int] = {}

    def number_of(cell: Cell) -> int:
        if (code := points[cell]) not in numbers:
            numbers[code] = len(codes)
            codes.append(code)
        return numbers[code]

    numbered = Remembered(number_of)

    def take_columns(first_row: int, columns: list[Any]) -> None:
        rows = np.arange(first_row, first_row + len(columns[time]))
        which = np.zeros(len(rows), np.int64) if point is None else numbered.column(columns[point])
        times = stamps.column(columns[time])
        values = [energies.column(columns[place]) for place, _ in places]
        order = np.argsort(which, kind="stable")
        which = which[order]
        edges = [0, *(np.flatnonzero(np.diff(which)) + 1).tolist(), len(rows)]
        for (_, channel), one in zip(places, values, strict=True):
            triples = np.column_stack((times, one, rows))[order]
            for first, after in pairwise(edges):
                tracks[codes[which[first]], channel].frombytes(triples[first:after].tobytes())

    return Reader(take, take_columns=take_columns)


def plain(words: list[str], into: Collector) -> Reader | None:
    if not set(START) & set(words) or not (places := _channel_places(words)):
        return None
    return _columns(into, _place(words, *POINT), _place(words, *START) or 0, Remembered(to_stamp), places)


def enea(words: list[str], into: Collector) -> Reader | None:
    places = [
        (place, "kwh" if "pobran" in word else "export_kwh")
        for place, word in enumerate(words)
        if re.search("(pobran|oddan).*przedbilansowaniem", word)
    ]
    places = places or [
        (place, f"{NETTED}{_direction(word)}")
        for place, word in enumerate(words)
        if re.search("(pobran|oddan).*pobilansowaniu", word)
    ]
    if not places or (time := _place(words, "data")) is None:
        return None

    def hour_start(cell: Cell) -> int:
        """The file gives each hour's last minute."""
        stamp = to_stamp(cell) if isinstance(cell, str) else to_stamp(str(cell)[:16])
        if stamp // 2 % 60 != 59:
            raise bad(msg("“%(value)s” should be the last minute of an hour.", value=to_text(cell)[:60]))
        return stamp - 59 * 2

    return _columns(into, _place(words, *POINT), time, Remembered(hour_start), places)


def _report_places(words: list[str], titles: str) -> dict[str, list[int]]:
    """By channel, its one column or else its zones' columns. A bare zone counts what the report's title says."""
    whole: dict[str, list[int]] = {}
    zones: dict[str, list[int]] = {}
    for place, word in enumerate(words):
        is_zone = bool(ZONE.search(word))
        about = word if _direction(word) or not is_zone else titles
        if (channel := _direction(about)) and not re.search("biern|status", word + about):
            netted = NETTED if re.search("poz?bilansowaniu|netto", word + about) else ""
            (zones if is_zone else whole).setdefault(netted + channel, []).append(place)
    if twice := next((places for places in whole.values() if len(places) > 1), None):
        raise bad(msg("The column “%(name)s” is there twice.", name=words[twice[1]]))
    return zones | whole


def _to_report_status(cell: Cell) -> int:
    word = spelling(cell)
    if not word or "rzeczywist" in word:
        return MEASURED
    return MISSING if "brak" in word else ESTIMATED if "szac" in word else UNCERTAIN


def enea_report(words: list[str], into: Collector) -> Reader | None:
    """The portal's report. Its title rows give the PPE and the unit."""
    titles, time = " ".join(into.titles), _place(words, "dzien")
    if time is None or not (channels := _report_places(words, spelling(titles))):
        return None
    unit = re.search(r"(?i)\b([kmg]?wh)\b", titles)
    if (unit and unit[1].lower() != "kwh") or any(re.search("(?<!k)wh$", word) for word in words):
        raise bad(msg("The report must be in kWh."))
    named = re.search(r"\b590[0-9]{15}\b|\bPL[A-Z0-9_]{14,}", titles)
    if not named and re.search(r"(?i)5[.,]9[0-9]*e\+17", titles):
        to_code(next(one for one in into.titles if "e+17" in one.lower()))
    point = named[0] if named else None
    status = next((place for place, word in enumerate(words) if word.startswith("status")), None)
    stamps, statuses = Remembered(to_stamp), Remembered(_to_report_status)

    def take(row: int, cells: list[Any]) -> None:
        stamp, flag = stamps[cells[time]], MEASURED if status is None else statuses[cells[status]]
        for channel, places in channels.items():
            given = [energy for place in places if (energy := into.energies[cells[place]]) >= 0]
            energy = sum(given) + flag if given and flag != MISSING else GAP * FLAGS
            into.tracks[point, channel].fromlist([stamp, energy, row])

    return Reader(take, stamps_end=True)


def tauron(words: list[str], into: Collector) -> Reader | None:
    """Both eLicznik and the business portal: a row for each interval and kind of energy."""
    if not {"rodzaj", "rodzajenergii"} & set(words):
        return None
    time, kind = _place(words, "data", "dataigodzina"), _place(words, "rodzaj", "rodzajenergii")
    value = _place(words, "wartosc", "wartosckwh")
    if time is None or kind is None or value is None:
        return None
    point, share = _place(words, *POINT), _place(words, "kompletnosc")
    stamps, channels = Remembered(to_stamp), Remembered(_to_channel)
    flags = Remembered(lambda cell: UNCERTAIN if cell != "" and to_number(cell) < 100 else MEASURED)

    def take(row: int, cells: list[Any]) -> None:
        stamp = stamps[cells[time]]
        if channel := channels[cells[kind]]:
            energy = into.energies_for(channel)[cells[value]] + (
                MEASURED if share is None else flags[cells[share]]
            )
            code = None if point is None else into.points[cells[point]]
            into.tracks[code, channel].fromlist([stamp, energy, row])

    return Reader(take, stamps_end=True)


def _to_status(cell: Cell) -> int:
    if to_text(cell) not in EON_STATUSES:
        raise bad(msg("“%(value)s” is not one of: %(choices)s.", value=str(cell)[:60], choices="0, 1, 2, 3"))
    return EON_STATUSES[to_text(cell)]


def eon(words: list[str], into: Collector) -> Reader | None:
    date, time = _place(words, "dzienodczytu"), _place(words, "godzinaodczytu")
    if date is None or time is None or not (places := _channel_places(words)):
        return None
    days, statuses = Remembered(to_date), Remembered(_to_status)
    with_status = {place - 1 for place, word in enumerate(words) if word == "statusdanych"}

    def take(row: int, cells: list[Any]) -> None:
        day, label = days[cells[date]], tidy_cell(cells[time])
        extra = hours_in(day) - 24
        if extra > 0 and str(label).upper() == "2A:00":
            elapsed = 180
        else:
            minute = to_minute(label) or 24 * 60
            if extra < 0 and minute == 120:
                if any(into.energies[cells[place]] > 0 for place, _ in places):
                    raise bad(msg("This time was skipped when the clocks changed."))
                return
            elapsed = minute + (extra * 60 if minute > 120 else 0)
        for place, channel in places:
            status = statuses[cells[place + 1]] if place in with_status else MEASURED
            energy = GAP * FLAGS if status == MISSING else into.energies[cells[place]] + status
            into.tracks[None, channel].fromlist([exact_stamp(day, elapsed), energy, row])

    return Reader(take, stamps_end=True)


def pge(words: list[str], into: Collector) -> Reader | None:
    if not {"h01", "h24"} <= set(words):
        return None
    hours = [place for hour in range(1, 26) if (place := _place(words, f"h{hour:02}")) is not None]
    others = [place for place in range(len(words)) if place not in hours]
    if len(others) < 3 or len(hours) < 24:
        return None
    named = [_place(words, *POINT), _place(words, "data"), _place(words, "kierunek")]
    known = [place for place in named if place is not None]
    point, date, kind = known if len(known) == 3 else others[:3]
    days, channels = Remembered(to_date), Remembered(_to_channel)

    def take(row: int, cells: list[Any]) -> None:
        day = days[cells[date]]
        if not (channel := channels[cells[kind]]):
            return
        values = [into.energies_for(channel)[cells[place]] for place in hours]
        given = max((hour for hour, value in enumerate(values, 1) if value >= 0), default=0)
        if given > max(hours_in(day), 24):
            raise bad(msg("The day has fewer hours than the row has values."))
        # Exactly as many values as the day has hours follow one another; otherwise H03 is 02:00–03:00.
        stamp, count = (exact_stamp, given) if given == hours_in(day) else (wall_stamp, 24)
        track = into.tracks[into.points[cells[point]], channel]
        for hour, value in enumerate(values[:count]):
            track.fromlist([stamp(day, hour * 60), value, row])

    return Reader(take)


LAYOUTS = (plain, tauron, eon, enea, enea_report, pge)
