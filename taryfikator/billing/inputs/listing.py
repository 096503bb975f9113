"""The one list of what billing reads. Drafts' fingerprints, the flags on invoices and `verify` come from it.

A field counts as billed unless its entry says otherwise, so a new field of a listed table needs no line here.
A new table needs an entry, and a `history` unless its writers note what they touch.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.billing.inputs import reach
from taryfikator.billing.inputs.market_prices import of_a_price_version
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.billing.inputs.reach import Reach, every_day
from taryfikator.billing.items.models import ContractItem
from taryfikator.common.messages import Message, msg
from taryfikator.customers import models as customers
from taryfikator.customers.data_changes import BILLED_METER_FIELDS
from taryfikator.tariffs.market.models import MarketSeries, PriceVersion
from taryfikator.tariffs.models import Company, Decision, StatutoryFigure, Tariff, TariffVersion

ALL = ("*",)
# Worked out from a row's other fields.
DERIVED = ("search_text", "sort_key")
NEW_CUSTOMER = msg(
    "Invoices were issued to the present customer. On the contract's page, use “Move out and in” for a successor "
    "from a date, or “Wrong buyer, company or point” if it was wrong from the start."
)
NEW_PLACE = msg(
    "Invoices were issued with the present one. If it changes from a date, end this contract and add a new one. "
    "If it was wrong from the start, use “Wrong buyer, company or point” on the contract's page."
)
NEW_TARIFFS = msg(
    "Invoices were issued under these tariffs. Use “Change the tariffs” (change-tariffs in the API), which asks "
    "from which day the new ones hold."
)


@dataclass(frozen=True)
class Input:
    model: Any
    # Its way to the contract. A table with none is shared by all contracts.
    path: str = ""
    # Which of those contracts' settlements a change puts in doubt. With none, its writers see to that.
    reach: Reach | None = every_day
    cause: str = "contract"
    # A draft follows these, but an issued invoice rightly keeps what it had: an address, or the days to pay.
    drafts_only: tuple[str, ...] = ()
    # Once anything is billed these cannot be edited. The message names what to do instead.
    frozen: Mapping[str, Message] = field(default_factory=dict)
    unread: tuple[str, ...] = ()

    @property
    def read_fields(self) -> list[Any]:
        return [one for one in self.model._meta.concrete_fields if one.name not in (*DERIVED, *self.unread)]

    @property
    def billed_fields(self) -> list[Any]:
        """A change of these may change the amounts of an issued invoice."""
        if self.drafts_only == ALL:
            return []
        return [one for one in self.read_fields if not one.primary_key and one.name not in self.drafts_only]


def _all_but(model: Any, *names: str) -> tuple[str, ...]:
    return tuple(one.name for one in model._meta.concrete_fields if one.name not in names)


def _metering(model: Any, path: str, **options: Any) -> Input:
    """Its rows are too many to compare, so its writers note the days in `customers.data_changes`."""
    return Input(model, f"{path}point__contracts", reach=None, cause="meter", **options)


INPUTS = (
    Input(
        customers.Contract,
        "pk",
        reach.of_a_contract,
        drafts_only=(
            "number",
            "signed_on",
            "reading_day",
            "payment_days",
            "shares_invoice",
            "forecasts",
            "forecasts_until",
            "recipient",
        ),
        frozen={
            "customer": NEW_CUSTOMER,
            "issuer": NEW_PLACE,
            "point": NEW_PLACE,
            "sales_tariff": NEW_TARIFFS,
            "distribution_tariff": NEW_TARIFFS,
        },
    ),
    Input(customers.TariffChange, "contract", reach.from_day("valid_from")),
    Input(customers.ContractTerms, "contract", reach.from_day("valid_from")),
    Input(customers.AgreedPrices, "contract", reach.from_day("valid_from")),
    Input(customers.Offer, "agreed_prices__contract", drafts_only=ALL),
    Input(
        customers.OfferPrices, "offer__agreed_prices__contract", reach.from_day("valid_from"), cause="rates"
    ),
    Input(customers.Declaration, "contract", reach.between("start", "end"), unread=("note",)),
    Input(customers.ProsumerOpening, "contract"),
    Input(ContractItem, "contract", reach.of_an_item, drafts_only=("name", "clause", "exemption")),
    Input(customers.Recipient, "contracts", drafts_only=ALL),
    Input(customers.SubMeter, "parent__contracts", reach.while_running, cause="meter"),
    Input(AssessedUse, "contract", reach=None),
    Input(ExpectedUse, "contract", reach.of_an_expected_use, drafts_only=("note",)),
    Input(customers.Customer, "contracts", drafts_only=ALL),
    Input(customers.DeliveryPoint, "contracts", drafts_only=ALL),
    _metering(customers.Meter, "", drafts_only=_all_but(customers.Meter, *BILLED_METER_FIELDS)),
    # A changed profile is a new row, so its values need no digest.
    _metering(customers.ProfileMonth, "", unread=("values", "flags")),
    _metering(customers.Register, "meter__"),
    _metering(customers.MeterFault, "meter__", unread=("note",)),
    _metering(customers.Reading, "register__meter__", drafts_only=("method",)),
    _metering(customers.QueuedReading, "register__meter__", drafts_only=ALL),
    Input(Company, drafts_only=ALL),
    Input(MarketSeries, drafts_only=ALL),
    # A version's prices cannot change.
    Input(PriceVersion, reach=of_a_price_version, cause="rates"),
    Input(Tariff, reach=reach.of_a_tariff, cause="rates", drafts_only=_all_but(Tariff, "scope")),
    # A published version's parts cannot change.
    Input(TariffVersion, reach=reach.of_a_version, cause="rates"),
    Input(Decision, reach=reach.of_a_decision, cause="rates", drafts_only=_all_but(Decision, "decided_on")),
    Input(
        StatutoryFigure,
        reach=reach.of_a_figure,
        cause="rates",
        drafts_only=("unconfirmed", "example", "note", "clause"),
    ),
)
