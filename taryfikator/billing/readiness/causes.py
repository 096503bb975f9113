"""Each cause's name, and the place where it is mended."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.readiness.gaps import Gap
from taryfikator.common.admin.base import admin_url

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Remedy(NamedTuple):
    label: str
    url: str


class Cause(NamedTuple):
    """`shared` is what many contracts lack together. `place` is a label and a route that serve all its rows."""

    title: "StrOrPromise"
    advice: "StrOrPromise" = ""
    place: "tuple[StrOrPromise, str] | None" = None
    shared: bool = False


READINGS = (_("Import readings"), "admin:customers_reading_import")
CONTRACTS = (_("Import contracts"), "admin:customers_contract_import")
PROFILES = (_("Import a load profile"), "admin:customers_profilemonth_upload")
# In the order in which they are best mended.
CAUSES = {
    "ksef_seller": Cause(_("The company's details are incomplete"), shared=True),
    "billing_start": Cause(
        _("The day from which to bill here is missing"),
        _(
            "Billing would start with each contract's first day, for which it has no data. If another system "
            "billed the earlier days, enter the first day that it did not. Otherwise enter the contract's first day."
        ),
    ),
    "outside_validity": Cause(_("No tariff is in force"), shared=True),
    "missing_figure": Cause(_("A statutory figure is missing"), shared=True),
    "missing_rate": Cause(_("A rate is missing"), shared=True),
    "missing_price": Cause(_("A market price is missing"), shared=True),
    "phases": Cause(_("The number of phases is missing"), _("The tariff's rates depend on it."), CONTRACTS),
    "power_kw": Cause(
        _("The contracted power is missing"), _("The tariff's charges depend on it."), CONTRACTS
    ),
    "night_hours": Cause(
        _("The night hours are missing"), _("Write them like this: 13-15, 22-6."), CONTRACTS
    ),
    "monthly_hours": Cause(_("The agreed hours of use are missing"), "", CONTRACTS),
    "installed_kw": Cause(_("The installed power is missing"), "", CONTRACTS),
    "industrial_intensity_percent": Cause(_("The energy intensity is missing"), "", CONTRACTS),
    "missing_history": Cause(
        _("The earlier yearly use is missing"),
        _("Some rates depend on the last year's use, and the readings here do not reach that far back."),
        CONTRACTS,
    ),
    "missing_forecast": Cause(_("A forecast has no use to go by")),
    "baseline_kwh": Cause(
        _("The baseline for the lower night rate is missing"),
        _(
            "It is the use in the like period of the year before the point joined its group, or 0 for a new point."
        ),
    ),
    "missing_meter": Cause(
        _("The point has no meter"),
        _("A meter entered here gets its group's zones and the multiplier 1. A load profile needs no meter."),
        CONTRACTS,
    ),
    "missing_zones": Cause(_("The meter does not cover the group's zones or days")),
    "missing_register": Cause(
        _("The tariff needs a quantity that is not read"),
        _("Enter its readings, or import a load profile that shows it."),
        PROFILES,
    ),
    "first_reading": Cause(_("The first reading is missing"), "", READINGS),
    "missing_reading": Cause(_("A reading is missing"), "", READINGS),
    "queued_reading": Cause(
        _("A doubtful reading waits for a decision"),
        place=(_("Open the doubtful readings"), "admin:customers_queuedreading_changelist"),
    ),
    "bad_reading": Cause(_("A reading is lower than the one before it")),
    "incomplete_usage": Cause(_("The measured data is incomplete"), "", PROFILES),
    "faulty_meter": Cause(_("A faulty meter has no period to compare with")),
    "sub_meter": Cause(_("A sub-meter's data is missing or wrong")),
    "quality_kwh": Cause(
        _("The energy in the quality rate's zones is missing or wrong"),
        _("Together the zones are the energy that the meter shows, after its multiplier."),
    ),
    "missing_agreed_price": Cause(_("An agreed price is missing")),
    "not_eligible": Cause(_("The contract does not fit its tariff")),
    "unknown_group": Cause(_("The tariff has no such group")),
    "undated_tariffs": Cause(_("The tariffs were changed without a date")),
    "wrong_party": Cause(_("A forecast names another party")),
    "ksef_buyer": Cause(_("The buyer's details will not do for an invoice")),
    "ksef": Cause(_("KSeF would refuse the invoice")),
}
OTHER = Cause(_("Other reasons"))


def remedy_of(gap: Gap) -> Remedy:
    label, url = _where(gap)
    return Remedy(str(label), url)


def _where(gap: Gap) -> "tuple[StrOrPromise, str]":
    contract, period = gap.contract, gap.period

    def search(model: str) -> str:
        return reverse(f"admin:{model}_changelist", query={"q": contract.point.code})

    def page(route: str, pk: int | None = None, **query: object) -> str:
        return reverse(f"admin:{route}", args=[] if pk is None else [pk], query=query)

    match gap.cause:
        case "missing_reading" | "first_reading" | "bad_reading" | "incomplete_usage":
            return _("Open the readings"), search("customers_reading")
        case "queued_reading":
            return _("Open the doubtful readings"), search("customers_queuedreading")
        case "missing_forecast":
            return _("Enter the expected use"), page("billing_expecteduse_add", contract=contract.pk)
        case "ksef_buyer":
            return _("Open the customer"), page("customers_customer_change", contract.customer_id)
        case "ksef_seller":
            return _("Open the company"), page("tariffs_company_change", contract.issuer_id)
        case "undated_tariffs":
            return _("Change the tariffs"), page("customers_contract_change_tariffs", contract.pk)
        case "sub_meter":
            return _("Open the sub-meters"), search("customers_submeter")
        case "wrong_party":
            return _("Wrong buyer, company or point"), page("billing_flag_wrong_party", contract.pk)
        case "missing_meter" | "missing_zones" | "missing_register" | "faulty_meter":
            return _("Open the meters"), search("customers_meter")
        case "missing_figure":
            day = gap.message.values.get("day")
            year = (day if isinstance(day, date) else period.end).year
            return _("Figures for %(year)s") % {"year": year}, page("figures_of_year", year)
        case "missing_price":
            return _("Open the market prices"), page("tariffs_marketseries_changelist")
        case "missing_agreed_price":
            return _("Open the agreed prices"), page("customers_agreedprices_of_contract", contract.pk)
        case "quality_kwh":
            days = {"start": period.start.isoformat(), "end": period.end.isoformat()}
            url = page("customers_declaration_quality", None, contract=contract.pk, **days)
            return _("Energy in the quality zones"), url
        case "missing_rate" | "outside_validity":
            return _("Open the tariffs"), page("tariffs_tariffversion_changelist")
    return _("Open the contract"), admin_url(contract)
