"""A digest of every stored row that a contract's draft is made from. While it is the same, so is the draft."""

import hashlib
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from django.db import connection
from django.db.models.expressions import RawSQL

from taryfikator.billing.inputs.listing import INPUTS
from taryfikator.common.bulk import among, raw_rows
from taryfikator.customers.models import Contract

# A sub-meter's data is an input of its main point's contracts too.
OWN_POINT, MAIN_POINT = "point__contracts", "point__behind__parent__contracts"
OWNERS = "<owners>"


def fingerprints_of(contract_ids: Collection[int]) -> dict[int, bytes]:
    """Take them before reading the data, so that a change in between shows as a difference."""
    if not contract_ids:
        return {}
    tables = (listed.model.objects.order_by("pk") for listed in INPUTS if not listed.path)
    shared = _digest([raw_rows(table.values_list()) for table in tables])
    rows: dict[int, list[Any]] = {pk: [shared] for pk in contract_ids}
    ids = among(contract_ids)
    ways = [(listed, listed.path, ids) for listed in INPUTS]
    with_children = Contract.objects.filter(pk__in=ids, point__sub_meters__deducted=True)
    if parents := set(with_children.values_list("pk", flat=True)):
        ways += [
            (listed, listed.path.replace(OWN_POINT, MAIN_POINT), among(parents))
            for listed in INPUTS
            if listed.path.endswith(OWN_POINT)
        ]
    with connection.cursor() as cursor:
        for place, (listed, path, owners) in enumerate(ways):
            if path:
                names = tuple(field.attname for field in listed.read_fields)
                cursor.execute(_query(listed.model, names, path).replace(OWNERS, owners.sql))
                for row in cursor.fetchall():
                    rows[row[-1]] += place, row
    return {pk: _digest(own) for pk, own in rows.items()}


@cache
def _query(model: Any, names: tuple[str, ...], path: str) -> str:
    """Each row ends with its contract. PostgreSQL gives a contract's as one text, which is quicker.

    The text is kept, since Django takes longer to write it than most of these queries take to run.
    """
    rows = model.objects.filter(**{f"{path}__in": RawSQL(OWNERS, [])}).order_by().values_list(*names, path)
    if connection.vendor != "postgresql":
        return f"{rows.query} ORDER BY 1"
    columns, owner = ", ".join(f"c{place}" for place in range(len(names) + 1)), f"c{len(names)}"
    return f"SELECT string_agg(own::text, '' ORDER BY c0), {owner} FROM ({rows.query}) own({columns}) GROUP BY {owner}"


def _digest(rows: Any) -> bytes:
    return hashlib.blake2b(repr(rows).encode(), digest_size=16).digest()


def combined(fingerprints: dict[int, bytes], contract_ids: Iterable[int]) -> str:
    return _digest([fingerprints[pk] for pk in sorted(contract_ids)]).hex()
