"""Rows that many tests start from are made once in each process, and then only copied in."""

from collections.abc import Callable
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, transaction

# `migrate` fills these, under ids that differ after each flush.
GIVEN = ("auth_permission", "auth_group", "auth_group_permissions", "django_content_type")
# A guard looks at a row's owner, so owners go in last. Foreign keys are checked only at the end.
OWNERS = ("tariffs_tariffversion", "billing_document")


class Prepared:
    def __init__(self, make: Callable[[], object], app=None):
        """With `app`, it stores rows in that app's tables alone."""
        self.make, self.app, self.tables, self.files, self.roles = make, app, None, {}, {}

    def put_in(self):
        if apps.get_model("tariffs.Company").objects.exists():
            self.make()  # Copied rows would clash with the ids of those that the test has stored.
        elif self.tables is None:
            self.make()
            self.remember()
        else:
            self.copy()

    def remember(self):
        models = [
            model
            for model in apps.get_models(include_auto_created=True)
            if model._meta.managed and not model._meta.proxy and model._meta.db_table not in GIVEN
            if self.app in (None, model._meta.app_label)
        ]
        self.tables = {}
        with connection.cursor() as cursor:
            for model in sorted(models, key=lambda model: model._meta.db_table in OWNERS):
                cursor.execute(f"SELECT {_columns(model)} FROM {model._meta.db_table} ORDER BY 1")
                if rows := cursor.fetchall():
                    self.tables[model] = rows
        self.roles = dict(apps.get_model("auth.Group").objects.values_list("pk", "name"))
        root = Path(settings.MEDIA_ROOT)
        self.files = {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}

    def copy(self):
        with transaction.atomic(), connection.cursor() as cursor:
            for model, rows in self.tables.items():
                if model._meta.db_table == "auth_user_groups":
                    ids = dict(apps.get_model("auth.Group").objects.values_list("name", "pk"))
                    rows = [(pk, user, ids[self.roles[role]]) for pk, user, role in rows]
                slots = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(
                    f"INSERT INTO {model._meta.db_table} ({_columns(model)}) VALUES ({slots})", rows
                )
            for statement in connection.ops.sequence_reset_sql(no_style(), list(self.tables)):
                cursor.execute(statement)
        for name, content in self.files.items():
            (path := Path(settings.MEDIA_ROOT) / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _columns(model):
    return ", ".join(connection.ops.quote_name(field.column) for field in model._meta.local_concrete_fields)
