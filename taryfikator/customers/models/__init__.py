"""This app's records. Start with `contracts`."""

from taryfikator.common.features import load_features
from taryfikator.customers.models.changes import MeterDataChange
from taryfikator.customers.models.contracts import Contract
from taryfikator.customers.models.customers import Customer, DeliveryPoint
from taryfikator.customers.models.declarations import Declaration
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.models.meters import Meter, Reading, Register
from taryfikator.customers.models.prices import AgreedPrices, Offer, OfferPrices
from taryfikator.customers.models.profiles import ProfileMonth
from taryfikator.customers.models.prosumers import ProsumerOpening
from taryfikator.customers.models.queue import QueuedReading, RejectedReading
from taryfikator.customers.models.recipients import Recipient
from taryfikator.customers.models.sub_meters import SubMeter
from taryfikator.customers.models.tariff_changes import TariffChange
from taryfikator.customers.models.terms import ContractTerms

__all__ = [
    "AgreedPrices",
    "Contract",
    "ContractTerms",
    "Customer",
    "Declaration",
    "DeliveryPoint",
    "Meter",
    "MeterDataChange",
    "MeterFault",
    "Offer",
    "OfferPrices",
    "ProfileMonth",
    "ProsumerOpening",
    "QueuedReading",
    "Reading",
    "Recipient",
    "Register",
    "RejectedReading",
    "SubMeter",
    "TariffChange",
]

load_features("taryfikator.customers", "models")
