import pytest

from tests.config.installations import new_installation

SCHEMA = """
from django.db import connection as c
with c.cursor() as cursor:
    for table in c.introspection.table_names():
        for one in sorted(c.introspection.get_table_description(cursor, table)):
            print(table, one.name, one.type_code, one.display_size, one.null_ok)
        rules = c.introspection.get_constraints(cursor, table).values()
        kept = ("columns", "primary_key", "unique", "foreign_key", "check")
        print(table, sorted({str([rule[name] for name in kept]) for rule in rules}))
    cursor.execute("SELECT DISTINCT app, name FROM django_migrations ORDER BY 1, 2")
    print(cursor.fetchall())
"""


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_an_empty_database_gets_the_tables_that_the_migrations_would_make(tmp_path):
    with new_installation(tmp_path / "quick") as manage:
        manage("migrate")
        quick = manage("shell", "--no-imports", "-c", SCHEMA)
    with new_installation(tmp_path / "stepwise") as manage:
        # With one app named, and after that with tables present, each migration runs.
        manage("migrate", "contenttypes")
        assert "Applying billing.0001_initial" in manage("migrate")

        assert manage("shell", "--no-imports", "-c", SCHEMA).splitlines() == quick.splitlines()
