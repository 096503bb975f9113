from typing import Any

from django.db import migrations

from taryfikator.common.text import sort_key


def key_numbers_by_value(apps: Any, schema_editor: Any) -> None:
    """With the live `sort_key` on purpose: these keys must sort among those that the running code writes."""
    for model in (apps.get_model("customers", "Customer"), apps.get_model("tariffs", "Company")):
        rows = model.objects.using(schema_editor.connection.alias)
        numbered = rows.filter(name__regex="[0-9]").values_list("pk", "name")
        keyed = [model(pk=pk, sort_key=sort_key(name)) for pk, name in numbered]
        rows.bulk_update(keyed, ["sort_key"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("customers", "0007_agreed_prices")]
    operations = [migrations.RunPython(key_numbers_by_value, migrations.RunPython.noop)]
