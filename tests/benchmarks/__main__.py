import argparse
import atexit
import json
import os
import platform
import shutil
import tempfile
from pathlib import Path

import django

PARTS = ("rating", "imports", "runs", "pages")
# Each key's target, and whether it is a least or a greatest value.
TARGETS = {
    "rating_speedup": (5, min),
    "run_vs_copy": (10, max),
    "run_growth": (1.2, max),
    "worker_peak_mb": (400, max),
    "pdf_vs_plain": (1.5, max),
    "import_vs_csv": (3, max),
    "page_p95_ms": (300, max),
}


def arguments():
    parser = argparse.ArgumentParser(
        description="Needs TEST_DATABASE_URL and TEST_REDIS_URL, and fills that database."
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--customers", type=int, default=100_000, help="the targets are set for 100,000")
    parser.add_argument("--pdfs", type=int, default=2000)
    parser.add_argument("--output", type=Path, default=Path("build/bench.json"))
    return parser.parse_args()


def set_up_django():
    scratch = tempfile.mkdtemp(prefix="taryfikator-bench-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="taryfikator.config.settings.installation",
        TARYFIKATOR_DATA=scratch,
        DATABASE_URL=os.environ["TEST_DATABASE_URL"],
        REDIS_URL=os.environ["TEST_REDIS_URL"],
        **dict.fromkeys(("SITE_URL", "DOCUMENTS_DIR", "EMAIL_URL"), ""),
    )
    django.setup()


def hardware():
    cpu = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    names = [line.partition(":")[2].strip() for line in cpu.splitlines() if line.startswith("model name")]
    return {
        "cpu": names[0] if names else platform.machine(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
    }


def main():
    options = arguments()
    set_up_django()
    from tests.benchmarks import city, imports, pages, pdfs, rating, runs

    figures = {"hardware": hardware(), "customers": options.customers}

    def keep(measured):
        print(json.dumps(measured, ensure_ascii=False), flush=True)
        figures.update(measured)
        options.output.parent.mkdir(parents=True, exist_ok=True)
        options.output.write_text(json.dumps(figures, indent=2, ensure_ascii=False) + "\n")

    if "rating" in options.only:
        keep(rating.measure())
    if "imports" in options.only:
        with city.built(0):
            keep(imports.measure())
            keep(pdfs.measure())
    if "runs" in options.only:
        with city.built(options.customers // 10):
            small = runs.measure(pdfs=0)
    if {"runs", "pages"} & set(options.only):
        with city.built(options.customers):
            if "runs" in options.only:
                large = runs.measure(pdfs=options.pdfs)
                growth = small["invoices_per_second"] / large["invoices_per_second"]
                keep(large | {"run_growth": round(growth, 2), "small_run": small})
            if "pages" in options.only:
                keep(pages.measure())
    for key, (target, limit) in TARGETS.items():
        if key in figures:
            verdict = "met" if limit(figures[key], target) == target else "MISSED"
            print(f"{key:16}{figures[key]:>8}  target {target:<5}{verdict}")


main()
