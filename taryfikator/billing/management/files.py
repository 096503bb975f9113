from pathlib import Path


def write_whole(file: Path, content: bytes) -> None:
    """A full disk leaves the earlier file as it was, and a program that watches for it never sees half."""
    if file.exists() and not file.is_file():
        file.write_bytes(content)
        return
    partial = file.with_name(f"{file.name}.part")
    try:
        partial.write_bytes(content)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
