import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from tests.benchmarks.installation import set_up_django

DATABASES = ("sqlite", "postgresql")


def arguments():
    parser = argparse.ArgumentParser(
        description="PostgreSQL needs TEST_DATABASE_URL and TEST_REDIS_URL, and that database must be empty."
    )
    parser.add_argument("--only", choices=DATABASES)
    parser.add_argument("--kills", type=int, default=200, help="on each database")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, default=Path("build"), help="the directory for the results")
    return parser.parse_args()


def run_on(database, options):
    if database == "sqlite":
        set_up_django()
    else:
        set_up_django(os.environ["TEST_DATABASE_URL"], os.environ["TEST_REDIS_URL"])
    from tests.faults.comparing import compare

    result = compare(options.kills, options.seed)
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / f"faults-{database}.json").write_text(json.dumps(result, indent=2) + "\n")
    print(database, json.dumps(result))
    return result["passed"]


def main():
    options = arguments()
    if options.only:
        sys.exit(not run_on(options.only, options))
    command = [sys.executable, "-m", "tests.faults", *sys.argv[1:], "--only"]
    both = [subprocess.Popen([*command, database]) for database in DATABASES]
    statuses = [one.wait() for one in both]
    sys.exit(any(statuses))


main()
