"""The parts of a version. Their fields have the names of the tariff file's."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.translation import choices, show
from taryfikator.tariffs.models.versions import TariffVersion, frozen_with_version
from taryfikator.tariffs.rating.rules import RULES
from taryfikator.tariffs.rating.vocabulary import PURPOSES, VOLTAGES


class CodedPart(models.Model):
    code = models.SlugField(_("code"), max_length=40, db_index=False)
    clause = models.CharField(_("point of the tariff"), max_length=100)

    class Meta:
        abstract = True
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="%(class)s_code_once", fields=["version", "code"])]

    def __str__(self) -> str:
        return self.code


class Season(CodedPart):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="seasons")
    months = models.JSONField(_("months"), default=list)
    history = HistoricalRecords()
    guards = frozen_with_version("season")

    class Meta(CodedPart.Meta):
        verbose_name = _("season")
        verbose_name_plural = _("seasons")


class PriceSet(CodedPart):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="price_sets")
    name = models.CharField(_("name"), max_length=250)
    includes_excise = models.BooleanField(_("prices include excise"), default=True)
    history = HistoricalRecords()
    guards = frozen_with_version("price_set")

    class Meta(CodedPart.Meta):
        verbose_name = _("price set")
        verbose_name_plural = _("price sets")


class ZoneCalendar(CodedPart):
    class DaysOff(models.TextChoices):
        ALWAYS = "always", _("always")
        UNLESS_CONTRACT = "unless_contract", _("unless the contract says otherwise")
        IF_CONTRACT = "if_contract", _("only if the contract says so")

    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="calendars")
    otherwise = models.SlugField(_("zone of all other hours"), max_length=40, blank=True, db_index=False)
    days_off = models.CharField(
        _("days off have their own zones"), max_length=20, choices=DaysOff, default="always"
    )
    contract_night_hours = models.PositiveSmallIntegerField(
        _("night hours that the contract places"), null=True, blank=True
    )
    history = HistoricalRecords()
    guards = frozen_with_version("calendar")

    class Meta(CodedPart.Meta):
        verbose_name = _("zone calendar")
        verbose_name_plural = _("zone calendars")


class ZoneWindow(models.Model):
    class Days(models.TextChoices):
        ALL = "all", _("every day")
        WORKING = "working", _("working days")
        OFF = "off", _("Saturdays and days off")

    calendar = models.ForeignKey(ZoneCalendar, models.CASCADE, related_name="windows")
    zone = models.SlugField(_("zone"), max_length=40, db_index=False)
    hours = models.CharField(_("hours"), max_length=100)
    months = models.JSONField(_("months"), default=list, blank=True)
    days = models.CharField(_("days"), max_length=10, choices=Days, default=Days.ALL)
    weekdays = models.JSONField(_("or only on"), default=list, blank=True)
    history = HistoricalRecords()
    guards = frozen_with_version(
        "window", "(SELECT version_id FROM tariffs_zonecalendar WHERE id = {row}.calendar_id)"
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("zone hours")
        verbose_name_plural = _("hours of the zones")

    def __str__(self) -> str:
        return f"{self.zone} {self.hours}"

    def clean(self) -> None:
        if self.weekdays and self.days != self.Days.ALL:
            raise ValidationError(
                {"weekdays": _("Tick days here, or choose them in the list, but not both.")}
            )


class Group(CodedPart):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="groups")
    calendar = models.CharField(_("zone calendar"), max_length=40, blank=True)
    purpose = models.CharField(_("only for"), max_length=20, choices=choices(PURPOSES), blank=True)
    unmetered = models.BooleanField(_("without a meter"), default=False)
    voltage = models.CharField(_("voltage"), max_length=10, choices=choices(VOLTAGES), blank=True)
    power_up_to_kw = PrintedNumberField(_("power up to, kW"), null=True, blank=True)
    fuse_up_to_a = PrintedNumberField(_("and fuse up to, A"), null=True, blank=True)
    power_above_kw = PrintedNumberField(_("power above, kW"), null=True, blank=True)
    or_fuse_above_a = PrintedNumberField(_("or fuse above, A"), null=True, blank=True)
    cycles = models.JSONField(_("billing cycles"), default=list, blank=True)
    single_zone_group = models.CharField(_("its single-zone group"), max_length=40, blank=True)
    history = HistoricalRecords()
    guards = frozen_with_version("group")

    class Meta(CodedPart.Meta):
        verbose_name = _("tariff group")
        verbose_name_plural = _("tariff groups")


def rule_choices() -> list[tuple[str, str]]:
    return choices({name: kind.title for name, kind in RULES.items()})


class Rule(models.Model):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="rules")
    position = models.PositiveSmallIntegerField(_("position"), default=0)
    rule = models.CharField(_("rule"), max_length=40, choices=rule_choices)
    clause = models.CharField(_("point of the tariff"), max_length=100)
    parameters = models.JSONField(_("parameters"), default=dict, blank=True)
    history = HistoricalRecords()
    guards = frozen_with_version("rule")

    class Meta:
        ordering = ["position", "pk"]
        verbose_name = _("rule")
        verbose_name_plural = _("rules")

    def __str__(self) -> str:
        return f"{show(RULES[self.rule].title)} ({self.clause})"
