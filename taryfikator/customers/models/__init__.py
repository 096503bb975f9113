from taryfikator.common.features import load_features
from taryfikator.customers.models.changes import MeterDataChange
from taryfikator.customers.models.contracts import Contract
from taryfikator.customers.models.customers import Customer, DeliveryPoint
from taryfikator.customers.models.declarations import Declaration
from taryfikator.customers.models.meters import Meter, Reading, Register
from taryfikator.customers.models.profiles import ProfileMonth
from taryfikator.customers.models.terms import ContractTerms

__all__ = [
    "Contract",
    "ContractTerms",
    "Customer",
    "Declaration",
    "DeliveryPoint",
    "Meter",
    "MeterDataChange",
    "ProfileMonth",
    "Reading",
    "Register",
]

load_features("taryfikator.customers", "models")
