"""What was measured or declared for one period, and the history that rates depend on."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from taryfikator.common.messages import msg
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.prosumers.deposit import Deposited
from taryfikator.tariffs.rating.prosumers.store import Stored
from taryfikator.tariffs.rating.schema import Code, Day, Days, Frozen, Invalid, Number, Percent
from taryfikator.tariffs.rating.series import PriceSeries
from taryfikator.tariffs.rating.vocabulary import CapacityClass

ENERGY_FIELDS = frozenset({"kwh", "interim", "profile", "annual_kwh", "capacity_class"})
ByZone = Annotated[dict[Code, Number], Field(max_length=24)]


def _shape(value: Any) -> str:
    return "zones" if isinstance(value, dict) else "total"


TotalOrByZone = Annotated[
    Annotated[Number, Tag("total")] | Annotated[ByZone, Tag("zones")], Discriminator(_shape)
]


class Interim(Frozen):
    """A reading inside the period: the energy from the period's start to the end of this day."""

    date: Day
    kwh: ByZone
    fed_in_kwh: TotalOrByZone | None = None


class Exemption(Days):
    """Days on which the operator caused an excess. With an allowance, only that much power is free."""

    charge: Literal["power_excess", "reactive"]
    allowance_kw: Number | None = None


class MainMeter(Frozen):
    """The energy as metered, where the usage's own is net of sub-meters. Power and reactive energy go by it."""

    kwh: ByZone | None = None
    interim: Annotated[tuple[Interim, ...], Field(max_length=800)] = ()
    profile: Profile | None = None


class Usage(Frozen):
    kwh: ByZone | None = None
    interim: Annotated[tuple[Interim, ...], Field(max_length=800)] = ()
    profile: Profile | None = None
    hours: Number | None = None
    main_meter: MainMeter | None = None

    annual_kwh: Number | None = None
    baseline_kwh: Number | None = None
    utilisation: Number | None = None
    earlier_peaks_kw: Annotated[tuple[Number, ...], Field(max_length=744)] = ()

    max_kw: Number | None = None
    inductive_kvarh: Number | None = None
    capacitive_kvarh: Number | None = None
    excess_kvarh: Number | None = None
    capacity_kwh: Number | None = None
    capacity_class: CapacityClass = "K4"
    quality_kwh: ByZone | None = None

    transformer_loss_kwh: Number | None = None
    transformer_loss_kvarh: Number | None = None
    line_loss_kwh: Number | None = None

    export_kwh: Number | None = None
    other_use_kwh: Number | None = None
    pumped_m3: Number | None = None
    turbine_m3: Number | None = None
    end_use_kwh: Number | None = None
    resold_kwh: TotalOrByZone | None = None
    direct_line_kwh: TotalOrByZone | None = None

    fed_in_kwh: TotalOrByZone | None = None
    raw_kwh: ByZone | None = None
    deposit: Annotated[tuple[Deposited, ...], Field(max_length=60)] = ()
    store: Annotated[tuple[Stored, ...], Field(max_length=400)] = ()
    # The contract ends with the period, but another one takes over its deposit and store.
    carries_on: bool = False
    # As in a forecast: the deposit and the store are drawn on, and nothing is added to them.
    provisional: bool = False

    reliability_shortfall_hours: Number | None = None
    reliability_shortfall_percent: Percent | None = None
    exemptions: Annotated[tuple[Exemption, ...], Field(max_length=400)] = ()

    series: Annotated[dict[Code, PriceSeries], Field(max_length=20)] = {}

    @property
    def is_only_energy(self) -> bool:
        """Nothing is measured or declared but the energy taken and the yearly use."""
        values = self.__dict__
        return all(
            values[name] is None or values[name] == () for name in self.model_fields_set - ENERGY_FIELDS
        )

    @model_validator(mode="after")
    def _one_source_of_energy(self) -> Self:
        if self.profile is not None and (self.kwh is not None or self.interim):
            raise Invalid(msg("give kwh or profile, not both"))
        if self.profile is not None and (self.fed_in_kwh is not None or self.raw_kwh is not None):
            raise Invalid(msg("a profile gives fed_in_kwh and raw_kwh itself"))
        return self


NO_USAGE = Usage()
