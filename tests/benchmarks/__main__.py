import argparse
import json
import os
import platform
import subprocess
import sys
import time
import traceback
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.installation import set_up_django

PARTS = ("rating", "imports", "pdfs", "runs", "pages", "tables", "sqlite")
# Each key's target, and whether it is a least or a greatest value.
TARGETS = {
    "rating_speedup": (5, min),
    "run_vs_copy": (10, max),
    "run_growth": (1.2, max),
    "worker_peak_mb": (400, max),
    "month_minutes": (60, max),
    "pdf_vs_plain": (0.2, max),
    "table_import_vs_bulk": (8, max),
    "import_vs_csv": (3, max),
    "page_p95_ms": (250, max),
    "sqlite_save_wait_s": (2, max),
}


def arguments():
    parser = argparse.ArgumentParser(
        description="Needs TEST_DATABASE_URL and TEST_REDIS_URL, and fills that database."
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--customers", type=int, default=100_000, help="the targets are set for 100,000")
    parser.add_argument("--pdfs", type=int, default=10_000, help="the month's PDFs are scaled from so many")
    parser.add_argument("--small", action="store_true", help="400 customers and 20 PDFs, to try the parts")
    parser.add_argument("--output", type=Path, default=Path("build/bench.json"))
    options = parser.parse_args()
    if options.small:
        options.customers, options.pdfs = 400, 20
    return options


def hardware():
    cpu = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    names = [line.partition(":")[2].strip() for line in cpu.splitlines() if line.startswith("model name")]
    return {
        "cpu": names[0] if names else platform.machine(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
    }


class Figures(dict):
    """Each is written to the file as it comes."""

    def __init__(self, output):
        self.output, self.began = output, time.monotonic()

    def keep(self, measured):
        minutes = (time.monotonic() - self.began) / 60
        print(f"[{minutes:4.1f} min]", json.dumps(measured, ensure_ascii=False), flush=True)
        self.update(measured)
        self.output.parent.mkdir(parents=True, exist_ok=True)
        self.output.write_text(json.dumps(self, indent=2, ensure_ascii=False) + "\n")

    @contextmanager
    def part(self, name):
        """One that fails does not cost the others their figures."""
        try:
            yield
        except Exception:
            traceback.print_exc()
            self.keep({"failed": [*self.get("failed", []), name]})

    def print_verdicts(self):
        for key, (target, limit) in TARGETS.items():
            if key in self:
                verdict = "met" if limit(self[key], target) == target else "MISSED"
                print(f"{key:22}{self[key]:>8}  target {target:<5}{verdict}")


def measure_small_parts(options, figures):
    from tests.benchmarks import city, imports, pdfs

    if "rating" in options.only:
        with figures.part("rating"):
            from tests.benchmarks import rating

            figures.keep(rating.measure())
    if "imports" in options.only:
        with figures.part("imports"), city.built(0):
            figures.keep(imports.measure(options.customers))
    if "pdfs" in options.only:
        with figures.part("pdfs"), city.built(0):
            figures.keep(pdfs.measure(max(options.customers // 50, 40)))


def measure_city(options, figures):
    from tests.benchmarks import city, month, pages, runs, tables
    from tests.benchmarks.workers import two_workers

    if "runs" in options.only:
        with figures.part("small run"), city.built(max(options.customers // 10, 1)), two_workers():
            figures.keep({"small_run": runs.measure()[1]})
    with city.built(options.customers):
        figures.keep({"database_gb": city.gigabytes()})
        if "runs" in options.only:
            with figures.part("runs"):
                for measured in month.measure(options.pdfs):
                    if "run" in measured and "small_run" in figures:
                        growth = figures["small_run"]["invoices_per_second"] / measured["invoices_per_second"]
                        measured["run_growth"] = round(growth, 2)
                    figures.keep(measured)
        if "pages" in options.only:
            with figures.part("pages"):
                figures.keep(pages.measure())
        if "tables" in options.only:
            with figures.part("tables"):
                figures.keep(tables.measure(options.customers))


def on_sqlite(customers):
    """In a process of its own, since Django is set up only once."""
    command = [sys.executable, "-m", "tests.benchmarks.small_office", str(customers)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main():
    options = arguments()
    set_up_django(os.environ["TEST_DATABASE_URL"], os.environ["TEST_REDIS_URL"])
    figures = Figures(options.output)
    figures.keep({"hardware": hardware(), "customers": options.customers})
    measure_small_parts(options, figures)
    if {"runs", "pages", "tables"} & set(options.only):
        measure_city(options, figures)
    if "sqlite" in options.only:
        with figures.part("sqlite"):
            figures.keep(on_sqlite(max(options.customers // 20, 100)))
    figures.print_verdicts()
    sys.exit("failed" in figures)


main()
