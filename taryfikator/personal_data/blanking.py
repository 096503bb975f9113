"""The small steps that anonymising is made of."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet

from taryfikator.common.messages import msg

# Stored in place of a name, and printed on documents, which are Polish.
NOBODY = "Dane usunięte"
REMOVED = msg("Removed with the customer's personal data.")
NO_ADDRESS = {"street": "", "postcode": "", "city": ""}
NO_POSTAL_ADDRESS = {f"postal_{name}": "" for name in ("name", *NO_ADDRESS)}


def blank(rows: QuerySet[Any], **values: Any) -> None:
    """In the rows, in their history, and in the admin's log, which names a row by its text."""
    model, ids = rows.model, list(rows.values_list("pk", flat=True))
    model.objects.filter(pk__in=ids).update(**values)
    if hasattr(model, "history"):
        kept = {field.name for field in model.history.model._meta.fields}
        model.history.filter(id__in=ids).update(**{name: values[name] for name in kept & set(values)})
    forget_log(model, ids)


def blank_with_deleted(model: Any, owner: dict[str, Any], **values: Any) -> None:
    """Also in the history of rows that have been deleted."""
    blank(model.objects.filter(**owner), **values)
    records = model.history.filter(**owner)
    forget_log(model, records.values_list("id", flat=True))
    records.update(**values)


def forget_log(model: Any, ids: Iterable[int]) -> None:
    entries = LogEntry.objects.filter(content_type=ContentType.objects.get_for_model(model))
    entries.filter(object_id__in=[str(pk) for pk in ids]).update(object_repr=NOBODY, change_message="")


def delete_files(rows: QuerySet[Any]) -> None:
    """Only once the transaction has been committed."""
    for name in rows.exclude(file="").values_list("file", flat=True):
        transaction.on_commit(partial(default_storage.delete, name), robust=True)


def without_explanations(lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [line | {"explanation": REMOVED.to_json()} for line in lines]


def nameless(buyer: dict[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in buyer.items() if name != "postal"}
    numbers = {name: "" for name in ("tax_id", "internal_id") if name in buyer}
    return kept | NO_ADDRESS | numbers | {"name": NOBODY, "nip": ""}
