"""Every rule that a tariff can pick. Start with `base`. A new one joins `AnyRule` and docs/tariff-format.md."""

from typing import Annotated, get_args

from pydantic import Field

from taryfikator.tariffs.rating.rules import (
    charges,
    metering,
    one_off,
    power,
    procedure,
    reliefs,
    special_rates,
)
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.rules.direct_line import DirectLine
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess
from taryfikator.tariffs.rating.rules.reactive import ReactiveEnergy
from taryfikator.tariffs.rating.rules.storage import Storage

AnyRule = Annotated[
    charges.PerEnergy
    | charges.QualityFee
    | charges.PerMonth
    | charges.TradeFee
    | charges.ExciseAdded
    | charges.StatutoryRates
    | CapacityFee
    | PowerExcess
    | power.PowerReduction
    | power.SummingMeter
    | power.Reliability
    | power.OrderedPowerToYearEnd
    | ReactiveEnergy
    | metering.Losses
    | metering.UnmeteredUse
    | metering.ProsumerNetting
    | metering.MiddayNightHours
    | special_rates.BaselineRate
    | special_rates.FirstYearUtilisation
    | special_rates.Prepaid
    | special_rates.Resale
    | special_rates.SpecialCustomer
    | reliefs.EndUse
    | reliefs.IndustrialRelief
    | reliefs.EnergyCluster
    | Storage
    | DirectLine
    | procedure.GroupChange
    | procedure.CycleChange
    | procedure.PowerOrder
    | procedure.FaultyMeter
    | procedure.ConnectionGroups
    | one_off.ConnectionFee
    | one_off.OwnDocumentation
    | one_off.Service
    | one_off.SharedVisit
    | one_off.IllegalConsumption
    | one_off.VoltageBonification
    | one_off.OutageBonification
    | one_off.ServiceStandards,
    Field(discriminator="rule"),
]

RULES: dict[str, type[Rule]] = {
    get_args(kind.model_fields["rule"].annotation)[0]: kind for kind in get_args(get_args(AnyRule)[0])
}
