import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def prepare(data_dir: Path, broker_dir: Path) -> None:
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    broker_dir.mkdir(exist_ok=True)


def stored_secret(path: Path, length: int = 50) -> str:
    """Made at the first call. Processes that start together all get the same one."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(length))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
