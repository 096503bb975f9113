"""A digest of every stored row that a contract's draft is made from. While it is the same, so is the draft."""

import hashlib
from collections.abc import Collection, Iterable
from typing import Any

from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.common.bulk import among, raw_rows
from taryfikator.customers import models as customers
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.tariffs.models import Company, Decision, StatutoryFigure, Tariff, TariffVersion

# Each model with its way to the contract.
OWN: dict[Any, str] = {
    customers.Contract: "pk",
    customers.ContractTerms: "contract",
    customers.Declaration: "contract",
    AssessedUse: "contract",
    ExpectedUse: "contract",
    customers.Customer: "contracts",
    customers.DeliveryPoint: "contracts",
    customers.Meter: "point__contracts",
    customers.ProfileMonth: "point__contracts",
    customers.Register: "meter__point__contracts",
    MeterFault: "meter__point__contracts",
    customers.Reading: "register__meter__point__contracts",
    QueuedReading: "register__meter__point__contracts",
}
# A published version's parts cannot change.
SHARED = (Company, Tariff, TariffVersion, Decision, StatutoryFigure)
# A changed profile is a new row, so its values need not be read.
UNREAD = ("values", "flags", "search_text", "sort_key")


def fingerprints_of(contract_ids: Collection[int]) -> dict[int, bytes]:
    """Take them before reading the data, so that a change in between shows as a difference."""
    if not contract_ids:
        return {}
    shared = _digest([raw_rows(model.objects.order_by("pk").values_list()) for model in SHARED])
    rows: dict[int, list[Any]] = {pk: [shared] for pk in contract_ids}
    ids = among(contract_ids)
    for place, (model, path) in enumerate(OWN.items()):
        names = [field.attname for field in model._meta.concrete_fields if field.name not in UNREAD]
        own = model.objects.filter(**{f"{path}__in": ids}).order_by().values_list(*names, path)
        for row in sorted(raw_rows(own)):
            rows[row[-1]] += place, row
    return {pk: _digest(own) for pk, own in rows.items()}


def _digest(rows: Any) -> bytes:
    return hashlib.blake2b(repr(rows).encode(), digest_size=16).digest()


def combined(fingerprints: dict[int, bytes], contract_ids: Iterable[int]) -> str:
    return _digest([fingerprints[pk] for pk in sorted(contract_ids)]).hex()
