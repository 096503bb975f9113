import json
import os
import subprocess
import sys

import pytest

from tests.processes.capped_reading import CASES


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_each_reader_refuses_its_worst_files_under_a_cap_on_memory():
    command = [sys.executable, "-m", "tests.processes.capped_reading"]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    said = {name: text for name, _seconds, text in map(json.loads, output.splitlines())}
    assert {name: said[name] for name, (_, _, expected) in CASES.items() if expected not in said[name]} == {}
