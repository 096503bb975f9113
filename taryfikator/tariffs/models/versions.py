from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.translation import choices
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models.companies import Company
from taryfikator.tariffs.rating.vocabulary import CLOCKS, SCOPES

FROZEN = "A published tariff version cannot be changed"


class Tariff(models.Model):
    """What a contract names. It follows the tariff from version to version."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="tariffs", verbose_name=_("company"))
    name = models.CharField(_("name"), max_length=250)
    slug = models.SlugField(
        _("code"), max_length=40, unique=True, help_text=_("Used in files and web addresses.")
    )
    scope = models.CharField(_("covers"), max_length=20, choices=choices(SCOPES))
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")

    def __str__(self) -> str:
        return self.name


class Decision(models.Model):
    class Kind(models.TextChoices):
        URE = "ure", _("URE decision")
        BOARD = "board", _("board resolution")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    number = models.CharField(_("number"), max_length=250)
    decided_on = models.DateField(_("decided on"), null=True, blank=True)
    bulletin = models.CharField(_("bulletin"), max_length=250, blank=True)
    published_on = models.DateField(_("published on"), null=True, blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("decision")
        verbose_name_plural = _("decisions")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"


class TariffVersion(models.Model):
    class Status(models.TextChoices):
        DRAFT = "draft", _("draft")
        SUBMITTED = "submitted", _("submitted")
        APPROVED = "approved", _("approved")
        PUBLISHED = "published", _("published")

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="versions", verbose_name=_("tariff"))
    name = models.CharField(_("name"), max_length=250)
    slug = models.SlugField(
        _("code"), max_length=40, unique=True, help_text=_("Used in files and web addresses.")
    )
    status = models.CharField(
        _("status"), max_length=10, choices=Status, default=Status.DRAFT, editable=False
    )
    decision = models.ForeignKey(
        Decision, models.PROTECT, null=True, blank=True, related_name="versions", verbose_name=_("decision")
    )
    valid_from = models.DateField(_("valid from"), null=True, blank=True)
    valid_to = models.DateField(_("valid to"), null=True, blank=True)
    gross_prices = models.BooleanField(_("prices include VAT"), default=False)
    clock = models.CharField(_("zone clocks keep"), max_length=10, choices=choices(CLOCKS), default="local")
    other_cycles_by_contract = models.BooleanField(_("a contract may set another cycle"), default=False)
    example = models.BooleanField(_("only an example"), default=False)
    zone_names = models.JSONField(_("names of own zones"), default=dict, blank=True)
    history = HistoricalRecords()

    guards = (Guard("version", FROZEN, "{row}.status = 'published'"),)

    class Meta:
        ordering = ["tariff", F("valid_from").desc(nulls_first=True)]
        verbose_name = _("tariff version")
        verbose_name_plural = _("tariff versions")
        constraints = [
            models.CheckConstraint(
                name="published_version_has_a_start", condition=~Q(status="published", valid_from=None)
            ),
            models.CheckConstraint(
                name="version_dates_in_order",
                condition=Q(valid_to__gte=F("valid_from")),
                violation_error_message=_("The end is before the start."),
            ),
            models.UniqueConstraint(
                name="one_published_version_a_day",
                fields=["tariff", "valid_from"],
                condition=Q(status="published"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.slug})"

    @property
    def is_published(self) -> bool:
        return self.status == self.Status.PUBLISHED


def frozen_with_version(name: str, version_id: str = "{row}.version_id") -> tuple[Guard]:
    published = f"(SELECT status FROM tariffs_tariffversion WHERE id = {version_id}) = 'published'"
    return (Guard(name, FROZEN, published, on=("INSERT", "UPDATE", "DELETE")),)
