import gzip
import io
import json
import shutil
import subprocess
import sys
import tarfile

import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django_otp.plugins.otp_totp.models import TOTPDevice

from taryfikator.backups import archive, tables
from taryfikator.backups.manifest import current_manifest
from taryfikator.billing.documents.models import Document
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common import triggers
from taryfikator.common.jobs.models import Mark
from taryfikator.customers.models import Contract, Customer
from tests.config.installations import new_installation
from tests.factories import bill, faults, household, make_customer, read
from tests.paying import imported, mt940
from tests.processes.books import other_clerk
from tests.processes.harness import ROOT, installation_environment

pytestmark = pytest.mark.django_db(transaction=True)
MANIFEST = "manifest.json"
DEVICES = "otp_totp_totpdevice"
LONG_NAME = f"decyzje/{'zażółć ' * 20}.pdf"


def run(*words):
    output = io.StringIO()
    call_command(*words, "--language=en", stdout=output, stderr=output)
    return output.getvalue()


def everything():
    """Read through the models, which a backup does not use."""
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and model is not Session
    }


def files(settings):
    found = (path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file())
    return {path.relative_to(settings.MEDIA_ROOT): path.read_bytes() for path in found}


def lose_everything(settings):
    call_command("flush", interactive=False)
    shutil.rmtree(settings.MEDIA_ROOT)


@pytest.fixture
def invoice(issuer, clerk):
    household(issuer, customer=make_customer(name="Żaneta\t\\N 'O\"'\n😀"))
    [invoice] = bill(on="2025-08-04")
    pdf_of(invoice)
    imported(mt940(("20.00", f"tyt.: {invoice.number}")))
    default_storage.save(LONG_NAME, ContentFile(b""))
    return invoice


def test_a_round_trip_keeps_every_row_and_file_and_billing_goes_on(invoice, settings, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "PART_BYTES", 5000)
    before = everything(), files(settings)
    assert "Files: 2." in run("backup", tmp_path)
    [path] = tmp_path.glob("taryfikator-*")
    with tarfile.open(path) as ordinary:
        assert f"documents/{LONG_NAME}" in ordinary.getnames()
    assert path.stat().st_mode & 0o077 == 0
    lose_everything(settings)

    assert "is whole" in run("restore", path, "--check")
    assert not Document.objects.exists()
    assert "secret key" not in run("restore", path)

    assert (everything(), files(settings)) == before
    assert not Session.objects.exists()
    with pytest.raises(DatabaseError, match="cannot be changed"):
        Document.objects.update(number="1")
    read(Contract.objects.get(), "2025-08-31", all_day=1400)
    assert [one.sequence for one in bill("2025-08-31")] == [2]
    assert faults() == []


@pytest.mark.skipif(connection.vendor == "sqlite", reason="It needs both databases.")
def test_moving_to_sqlite_and_back_to_postgresql(invoice, settings, tmp_path):
    before = everything(), files(settings)
    run("backup", tmp_path / "first")
    for words in (["restore", tmp_path / "first"], ["backup", tmp_path / "second"]):
        environment = installation_environment(tmp_path / "on-sqlite")
        subprocess.run([sys.executable, ROOT / "manage.py", *words], env=environment, check=True)
    call_command("flush", interactive=False)  # The documents stay in place, as they do in a move.

    assert "another secret key" in run("restore", tmp_path / "second")

    assert (everything(), files(settings)) == before
    assert faults() == []


def test_a_backup_is_of_one_moment_and_holds_nobody_up(tmp_path, monkeypatch):
    parts = tables.Table.parts

    def parts_while_a_clerk_works(table):
        if table.model is Customer:
            with other_clerk() as start:
                start(make_customer).result(30)
        return parts(table)

    make_customer()
    monkeypatch.setattr(tables.Table, "parts", parts_while_a_clerk_works)
    run("backup", tmp_path / "backup")

    with tarfile.open(tmp_path / "backup") as made:
        assert len(made.extractfile("tables/customers_customer/1.jsonl").readlines()) == 1
    assert Customer.objects.count() == 2


def test_nothing_is_overwritten_and_a_lost_document_is_reported(invoice, tmp_path):
    default_storage.delete(invoice.pdfs.get().file.name)
    with pytest.raises(SystemExit, match="2"):
        run("backup", tmp_path / "backup")

    for words, reason in (
        (["backup", tmp_path / "backup"], "already exists"),
        (["backup", tmp_path / "nowhere/backup"], "No backup was made"),
        (["restore", tmp_path / "backup"], "holds data"),
        (["restore", tmp_path / "nothing"], "Nothing was restored"),
    ):
        with pytest.raises(CommandError, match=reason):
            run(*words)


def sealed(*members, **manifest):
    file = io.BytesIO()
    with archive.writing(file) as put:
        put(MANIFEST, json.dumps(current_manifest() | manifest).encode())
        for member in members:
            put(*member)
    return file.getvalue()


def before_codes_had_times(*members):
    """As made before one of django-otp's migrations added two columns."""
    ours = current_manifest()
    columns = [name for name in ours["tables"][DEVICES] if name not in ("created_at", "last_used_at")]
    migrations = ours["migrations"] | {"otp_totp": "0002_auto_20190420_0723"}
    return sealed(*members, migrations=migrations, tables=ours["tables"] | {DEVICES: columns})


@pytest.mark.slow
def test_an_earlier_versions_backup_is_migrated_as_it_is_restored(admin_user, tmp_path):
    TOTPDevice.objects.create(user=admin_user, name="telefon")
    run("backup", tmp_path / "new")
    with (tmp_path / "new").open("rb") as file:
        members = dict(list(archive.members(file))[1:])
    row = zip(
        current_manifest()["tables"][DEVICES], json.loads(members[f"tables/{DEVICES}/1.jsonl"]), strict=True
    )
    older = [value for name, value in row if name not in ("created_at", "last_used_at")]
    members[f"tables/{DEVICES}/1.jsonl"] = json.dumps(older).encode() + b"\n"
    (tmp_path / "old").write_bytes(before_codes_had_times(*members.items()))

    with new_installation(tmp_path / "data") as manage:
        manage("restore", tmp_path / "old")
        code = "print(*TOTPDevice.objects.values_list('user__username', 'name', 'last_used_at').get())"
        assert manage("shell", "-c", code).endswith("admin telefon None\n")
        assert "in order" in manage("verify", "--language=en")


def with_header(name, **fields):
    """The manifest, then a header that `backup` would never write."""
    header = tarfile.TarInfo(name)
    for field, value in fields.items():
        setattr(header, field, value)
    return gzip.compress(gzip.decompress(sealed())[: -4 * archive.BLOCK] + header.tobuf(tarfile.GNU_FORMAT))


def test_a_damaged_or_hostile_archive_changes_nothing(settings, tmp_path):
    document, marks = ("documents/a.pdf", b"good"), "tables/common_mark/1.jsonl"
    mark = b'["2025-01-01T00:00:00+00:00","a"]\n'
    default_storage.save("kept.pdf", ContentFile(b"kept"))
    Mark.objects.create(name="kept", at="2025-01-01T00:00Z")
    before = everything(), files(settings)

    for content, reason in (
        (b"", "not a backup"),
        (b"%PDF-1.7", "not a backup"),
        (sealed(document)[:-5], "cut short"),
        (gzip.compress(gzip.decompress(sealed(document)).replace(b"good", b"evil")), "altered"),
        (sealed(migrations={"billing": "9999_future"}, version="99.0"), "later version, 99.0"),
        (sealed(migrations=[]), "not a backup"),
        (sealed(tables={}), "not a backup"),
        (before_codes_had_times(), "before any migrate"),
        (with_header("documents/../outside"), "does not belong"),
        (with_header(str(tmp_path / "outside")), "does not belong"),
        (with_header("documents/link", type=tarfile.SYMTYPE, linkname=".."), "does not belong"),
        (with_header("pax", type=tarfile.XHDTYPE, size=10**9), "does not belong"),
        (with_header("documents/bomb", size=10**12), "over 500 MB"),
        (sealed(("tables/django_migrations/1.jsonl", b"[]\n")), "does not belong"),
        (sealed(document, (marks, b"[" * 100_000)), "common_mark/1.jsonl has a wrong row"),
        (sealed((marks, b'["yesterday","a"]\n')), "wrong row"),
        (sealed((marks, mark * 2)), "wrong row"),
        (sealed(document, ("tables/auth_user_groups/1.jsonl", b"[7,7,7]\n")), "wrong row"),
        (sealed(document, ("documents/kept.pdf", b"other")), "already stored as kept.pdf"),
    ):
        (tmp_path / "backup").write_bytes(content)
        with pytest.raises(CommandError, match=reason):
            run("restore", tmp_path / "backup")

    assert (everything(), files(settings)) == before
    assert triggers.missing() == []
    assert not (tmp_path / "outside").exists()
