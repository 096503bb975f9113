from datetime import date
from typing import Any

from django.db import migrations


def confirm_vat(apps: Any, schema_editor: Any) -> None:
    """With no entry in the history, which would flag every invoice."""
    apps.get_model("tariffs", "StatutoryFigure").objects.filter(
        charge="vat", valid_from=date(2011, 1, 1), value="23", clause="Ustawa o VAT"
    ).update(unconfirmed=False)


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0002_law_of_2026")]
    operations = [migrations.RunPython(confirm_vat, migrations.RunPython.noop)]
