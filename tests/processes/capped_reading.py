"""Reads the worst files of each kind with little memory to spare. Prints each one's name, seconds and refusal."""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

import django

from tests import heavy_files as heavy

SPARE_MEGABYTES = 400
MB, FAR = 10**6, "XFD1048576"
CSIRE = b'<m xmlns="urn:pl:oire:x">'
CAMT = b"<Document><BkToCstmrStmt>"
MT940 = b":20:1\n:25:/PL08999000000000000000000001\n:28C:1\n:60F:C250801PLN0,00\n"
HEADINGS = b"nazwa;kwota\n"


def filled(start, repeated, megabytes):
    return lambda: start + repeated * ((megabytes * MB - len(start)) // len(repeated))


# By name: the reader, the file, and what the refusal must say.
CASES = {
    "a stray cell in XLSX": ("table", lambda: heavy.xlsx(FAR, "x"), FAR),
    "a stray cell in XLS": ("table", lambda: heavy.xls("x"), "IV65536"),
    "a stray cell in ODS": ("table", lambda: heavy.ods("x"), FAR),
    "a stray cell in a profile": ("profile", lambda: heavy.xlsx(FAR, "x"), FAR),
    "a stray cell in prices": ("prices", lambda: heavy.xlsx(FAR, "x"), FAR),
    "a stray cell in a bank's history": ("headings", lambda: heavy.xlsx(FAR, "x"), FAR),
    "a stray cell in a tariff": ("tariff", lambda: heavy.xlsx(FAR, "x"), FAR),
    "a far cell with no address": (
        "table",
        lambda: heavy.with_rows(b'<row r="1048576">' + b"<c/>" * 16383 + b"<c><v>1</v></c></row>"),
        "too much memory",
    ),
    "one long text in every cell": ("table", heavy.with_one_long_text_everywhere, "too much memory"),
    "a workbook that unpacks to 201 MB": ("table", lambda: heavy.with_rows(b" " * 201 * MB), "200 MB"),
    "100 MB of rows": ("table", filled(HEADINGS, b"Jan Kowalski;1234,56\n", 100), "1000000 rows"),
    "100 MB of short rows": ("table", filled(HEADINGS, b"a;1\n", 100), "rows"),
    "100 MB of empty lines": ("profile", filled(b"", b"\n", 100), "rows"),
    "100 MB of blank rows": ("table", filled(HEADINGS, b";" * 19 + b"\n", 100), "rows"),
    "100 MB of separators": ("headings", filled(b"", b";" * 16383 + b"\n", 100), "No row of headings"),
    "100 MB in one line": ("table", filled(b"", b"ab;", 100), "cannot be read"),
    "100 MB in one row": ("table", filled(HEADINGS, b'"ab\n";' + b"ab;" * 10, 100), "cannot be read"),
    "101 MB": ("table", filled(b"", b"a", 101), "100 MB"),
    "100 MB of CSIRE's elements": ("profile", filled(CSIRE, b"<a/>", 100), "elements"),
    "20 MB of camt's elements": ("bank", filled(CAMT, b"<a/>", 20), "elements"),
    "20 MB of MT940's lines": ("bank", filled(MT940, b"a\n", 20), "lines"),
    "20 MB of Elixir's lines": ("bank", filled(b'111,20250810,100,0,0,"1"\n', b"\n", 20), "lines"),
    "a ZIP of 200,000 files": (
        "bank",
        lambda: heavy.zip_of(dict.fromkeys(map(str, range(200_000)), "")),
        "files",
    ),
    "a ZIP that unpacks to 200 MB": ("bank", lambda: heavy.zip_of({"a.sta": bytes(200 * MB)}), "20 MB"),
    "20 MB of prices in JSON": ("prices", filled(b"[{},", b"1.1,", 20), "values"),
    "20 MB of prices in CSV": ("prices", filled(b"czas;cena\n", b"2025-07-01 00:00;1\n", 20), "150000 rows"),
    "2 MB of YAML's values": ("tariff", lambda: filled(b"[", b"a,", 2)()[:-2] + b"]", "values"),
}


def readers():
    from taryfikator.billing.bank.reading import read_statements
    from taryfikator.common.meter_files.layouts import stream_profile_file
    from taryfikator.common.tables.headings import find_headings
    from taryfikator.common.tables.reading import Column, stream_table
    from taryfikator.tariffs.files.workbook import read_tariff_file
    from taryfikator.tariffs.market.reading import read_prices

    columns = [Column("nazwa", "nazwa", required=True), Column("kwota", "kwota")]
    return {
        "table": lambda file: stream_table(file, columns),
        "headings": find_headings,
        "profile": lambda file: list(stream_profile_file(file)),
        "prices": lambda file: read_prices(file.read()),
        "tariff": lambda file: read_tariff_file(file.read()),
        "bank": lambda file: read_statements(file.read()),
    }


def processor_seconds():
    """With those of the process that opens a workbook."""
    return sum(os.times()[:4])


def main():
    from taryfikator.common.errors import Refusal

    django.setup()
    read = readers()
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    uncapped = resource.getrlimit(resource.RLIMIT_AS)
    for name, (reader, make, _expected) in CASES.items():
        with tempfile.TemporaryFile() as file:
            file.write(make())
            file.seek(0)
            resource.setrlimit(resource.RLIMIT_AS, (held + SPARE_MEGABYTES * MB, uncapped[1]))
            started, said = processor_seconds(), "accepted"
            try:
                read[reader](file)
            except Refusal as refusal:
                said = str(refusal)
            except MemoryError:
                said = "ran out"
            resource.setrlimit(resource.RLIMIT_AS, uncapped)
        print(json.dumps([name, round(processor_seconds() - started, 2), said]), file=sys.stdout, flush=True)


if __name__ == "__main__":
    main()
