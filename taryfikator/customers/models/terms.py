from typing import Any

from django.db import models
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.translation import choices
from taryfikator.customers.models.contracts import Contract
from taryfikator.tariffs.rating import vocabulary


def _number(label: Any, help_text: Any = "") -> PrintedNumberField:
    return PrintedNumberField(label, null=True, blank=True, help_text=help_text)


def _choice(label: Any, names: Any, help_text: Any = "") -> "models.CharField[str, str]":
    return models.CharField(label, max_length=20, choices=choices(names), blank=True, help_text=help_text)


def _flag(label: Any) -> "models.BooleanField[bool, bool]":
    return models.BooleanField(label, default=False)


AS_IN_TARIFF = _("Leave it open to follow the tariff.")


class ContractTerms(models.Model):
    """The terms from a day on. The fields have the names of rating's `Terms`."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="terms", verbose_name=_("contract"))
    valid_from = models.DateField(_("terms valid from"))
    group = models.CharField(_("tariff group"), max_length=40)
    sales_group = models.CharField(
        _("group in the sales tariff"), max_length=40, blank=True, help_text=_("If it differs.")
    )
    purpose = _choice(_("purpose"), vocabulary.PURPOSES)
    voltage = _choice(_("voltage"), vocabulary.VOLTAGES, AS_IN_TARIFF)
    power_kw = _number(_("contracted power, kW"))
    fuse_a = _number(_("fuse, A"))
    phases = models.PositiveSmallIntegerField(
        _("phases"), choices=[(1, "1"), (3, "3")], null=True, blank=True
    )
    metering = models.CharField(
        _("metering"), max_length=20, choices=choices(vocabulary.METERINGS), default="direct"
    )
    cycle = models.CharField(
        _("billing cycle"), max_length=5, choices=choices(vocabulary.CYCLES), default="1m"
    )
    subscriptions = models.PositiveSmallIntegerField(
        _("subscriptions"),
        default=1,
        help_text=_("One for each metering system; 0 if another contract pays it."),
    )
    prepaid = _flag(_("prepaid meter"))

    clock = _choice(_("zone clocks keep"), vocabulary.CLOCKS, AS_IN_TARIFF)
    days_off = models.BooleanField(
        _("days off have their own zones"), null=True, blank=True, help_text=AS_IN_TARIFF
    )
    night_hours = models.CharField(
        _("night hours"),
        max_length=100,
        blank=True,
        help_text=_("Where the contract sets them, such as 13-15, 22-6."),
    )

    power_reduced = _flag(_("power was reduced"))
    power_control = models.BooleanField(
        _("power is monitored"), null=True, blank=True, help_text=AS_IN_TARIFF
    )
    hourly_demand = _flag(_("demand is averaged over an hour"))
    reliability_percent = _number(_("surcharge for reliability, per cent"))
    summing_meter = _flag(_("summing meter"))
    capacity_class = models.CharField(
        _("capacity class"),
        max_length=2,
        choices=[(name, name) for name in ("K1", "K2", "K3", "K4")],
        default="K4",
        help_text=_("Used only where there is no profile."),
    )

    reactive = models.BooleanField(
        _("reactive energy is billed"), null=True, blank=True, help_text=AS_IN_TARIFF
    )
    tg_phi0 = _number(_("tg φ0"), AS_IN_TARIFF)
    reactive_zones = models.JSONField(
        _("zones of reactive control"), default=list, blank=True, help_text=_("None means the whole day.")
    )

    transformer_losses = _choice(_("transformer losses"), vocabulary.DIRECTIONS)
    loss_percent = _number(_("transformer losses, per cent"), AS_IN_TARIFF)
    reactive_loss_percent = _number(_("reactive losses, per cent"), AS_IN_TARIFF)
    line_losses = _choice(_("line losses"), vocabulary.DIRECTIONS)
    line_loss_percent = _number(_("line losses, per cent"))

    prosumer = _flag(_("prosumer"))
    settlement = _choice(_("prosumer's scheme"), vocabulary.SCHEMES)
    installed_kw = _number(_("installed power, kW"), _("Net-metering needs it."))
    deposit_same_month = models.BooleanField(_("a month's deposit pays that same month"), default=True)
    excise_on_netted = _flag(_("excise on netted energy"))
    storage = _flag(_("energy store"))
    storage_with_generation = _flag(_("store beside a generator"))
    cluster_member = _flag(_("member of an energy cluster"))
    special_customer = _flag(_("special customer"))
    special_coefficient = _number(_("special customer's coefficient"))
    energy_intensive = _flag(_("energy-intensive customer"))
    industrial_intensity_percent = _number(_("energy intensity, per cent"))

    price_set = models.CharField(
        _("price set"), max_length=40, blank=True, help_text=_("Empty means the first.")
    )
    trade_fee = _number(_("trade fee, zł a month"))

    sirens = models.PositiveSmallIntegerField(_("sirens"), default=0)
    monthly_hours = _number(_("agreed hours of use a month"))
    load_factor = _number(_("load factor"), _("For cathodic protection, which runs all the time."))

    outage_single_planned = _number(_("planned outage at a time, h"))
    outage_single_unplanned = _number(_("unplanned outage at a time, h"))
    outage_yearly_planned = _number(_("planned outages in a year, h"))
    outage_yearly_unplanned = _number(_("unplanned outages in a year, h"))

    history = HistoricalRecords()

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("terms")
        verbose_name_plural = _("contract terms")
        indexes = [
            models.Index(name="terms_by_group", fields=["group", "contract", "valid_from"]),
            models.Index(name="terms_by_cycle", fields=["cycle"]),
        ]
        constraints = [
            models.UniqueConstraint(name="one_set_of_terms_a_day", fields=["contract", "valid_from"])
        ]

    def __str__(self) -> str:
        return f"{self.group}, {localize(self.valid_from)}"
