import shutil
import subprocess
import sys
from zipfile import ZipFile

from tests.processes.harness import ROOT


def test_the_wheel_holds_every_file_of_the_package_and_the_compiled_translations(tmp_path):
    # From a copy with no catalogue, as in a fresh clone.
    source = tmp_path / "source"
    for folder in ("taryfikator", "scripts", "docs"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("*.mo", "__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    package = {str(path.relative_to(source)) for path in source.glob("taryfikator/**/*") if path.is_file()}

    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True)

    with ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    docs = (path.relative_to(source) for path in source.glob("docs/**/*") if path.is_file())
    manual = {f"taryfikator/manual/{path}" for path in docs}
    assert packed == package | manual | {"taryfikator/locale/pl/LC_MESSAGES/django.mo"}
    assert {"taryfikator/tariffs/bundled/stoen-2025.yaml", "taryfikator/templates/office/home.html"} <= packed
