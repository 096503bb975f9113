import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import call_command

REQUEST = {
    "kind": "bill",
    "tariffs": ["mpwik-2008"],
    "group": "C11",
    "period": {"start": "2008-06-01", "end": "2008-06-30"},
    "usage": {"kwh": {"all_day": 1000}},
}


def answers(tmp_path, text, *options):
    (path := tmp_path / "requests.json").write_text(text)
    output, status = io.StringIO(), 0
    try:
        call_command("quote", str(path), *options, language="en", stdout=output)
    except SystemExit as stop:
        status = stop.code
    return [json.loads(line) for line in output.getvalue().splitlines()], status


def test_bundled_quotes_touch_neither_database_nor_disk(tmp_path):
    command = [sys.executable, "manage.py", "quote", "--bundled", "-"]
    environment = os.environ | {"TARYFIKATOR_DATA": str(tmp_path / "data"), "DATABASE_URL": ""}

    done = subprocess.run(command, input=json.dumps(REQUEST), capture_output=True, text=True, env=environment)

    answer = json.loads(done.stdout)
    assert (answer["net"], answer["vat"], answer["gross"], done.returncode) == (
        "193.70",
        "42.61",
        "236.31",
        0,
    )
    assert not (tmp_path / "data").exists()


def test_stored_tariffs_give_the_same_answer(bundled, tmp_path):
    text = json.dumps(REQUEST, indent=2)

    assert answers(tmp_path, text) == answers(tmp_path, text, "--bundled")


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("{oops", "invalid_input", "Line 3"),
        ("[" * 100_000, "invalid_input", "nested too deeply"),
        ("7", "invalid_input", "JSON object"),
        ('{"kind": "bill", "kind": "bill"}', "invalid_input", "twice"),
        (json.dumps(REQUEST | {"tariffs": ["nope"]}), "unknown_tariff", "stoen-2025"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refused_request_does_not_stop_the_rest(tmp_path, line, code, words):
    good = json.dumps(REQUEST)

    (first, refused, last), status = answers(tmp_path, f"{good}\n\n{line}\n{good}\n", "--bundled")

    assert first["gross"] == last["gross"] == "236.31"
    assert (refused["error"]["code"], status) == (code, 1)
    assert words in refused["error"]["message"]
