from datetime import date

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import FileExtensionValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.periods import DAY, add_months
from taryfikator.common.translation import as_validation_error, choices
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models.companies import Company
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Approval
from taryfikator.tariffs.rating.vocabulary import CLOCKS, SCOPES

FROZEN = "A published tariff version cannot be changed"
ONCE_PUBLISHED = "('published', 'withdrawn')"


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
    approved_until = models.DateField(_("approves the tariff until"), null=True, blank=True)
    approved_months = models.PositiveSmallIntegerField(
        _("or for so many months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(120)],
    )
    no_latest_start = models.BooleanField(_("sets no latest day for the start"), default=False)
    file = models.FileField(
        _("file"), upload_to="decisions", blank=True, validators=[FileExtensionValidator(["pdf"])]
    )
    appeal = models.CharField(_("appeal"), max_length=250, blank=True)
    amends = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="amendments",
        verbose_name=_("amends or extends"),
    )
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("decision")
        verbose_name_plural = _("decisions")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def clean(self) -> None:
        if self.kind:
            with as_validation_error():
                parse(Approval, {name: getattr(self, name) for name in Approval.model_fields})
        if self.decided_on and self.published_on and self.published_on < self.decided_on:
            raise ValidationError(_("A decision cannot be published before it is made."))
        if self.amends and self in self.amends.lineage():
            raise ValidationError(_("A decision cannot amend itself, or one that amends it."))

    def lineage(self) -> list["Decision"]:
        """Itself, the one that it amends, and so on back to the first."""
        found = [self]
        while (earlier := found[-1].amends) and earlier not in found:
            found.append(earlier)
        return found

    def shares_origin(self, other: "Decision | None") -> bool:
        return other is not None and self.lineage()[-1] == other.lineage()[-1]

    def last_day_from(self, start: date) -> date | None:
        """The last day that it approves, for a tariff that starts then."""
        by_months = add_months(start, self.approved_months) - DAY if self.approved_months else None
        return min(filter(None, (self.approved_until, by_months)), default=None)


class TariffVersion(models.Model):
    class Status(models.TextChoices):
        DRAFT = "draft", _("draft")
        SUBMITTED = "submitted", _("submitted")
        APPROVED = "approved", _("approved")
        PUBLISHED = "published", _("published")
        WITHDRAWN = "withdrawn", _("withdrawn from the register")

    class State(models.TextChoices):
        IN_FORCE = "in_force", _("in force")
        EXPIRED = "expired", _("expired")
        SUPERSEDED = "superseded", _("superseded")
        CORRECTED = "corrected", _("replaced by an erratum")

    # What the register shows. Only the first is billed.
    PUBLIC = (Status.PUBLISHED, Status.WITHDRAWN)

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
    extended_to = models.DateField(_("extended to"), null=True, editable=False)
    extension = models.ForeignKey(Decision, models.PROTECT, null=True, editable=False, related_name="+")
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="errata", help_text="Of an erratum."
    )
    slip = models.CharField(_("what it puts right"), max_length=500, blank=True, editable=False)
    submitted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    gross_prices = models.BooleanField(_("prices include VAT"), default=False)
    clock = models.CharField(_("zone clocks keep"), max_length=10, choices=choices(CLOCKS), default="local")
    other_cycles_by_contract = models.BooleanField(_("a contract may set another cycle"), default=False)
    example = models.BooleanField(_("only an example"), default=False)
    zone_names = models.JSONField(_("names of own zones"), default=dict, blank=True)
    history = HistoricalRecords()

    guards = (
        Guard(
            "version",
            FROZEN,
            "{row}.status IN " + ONCE_PUBLISHED,
            except_fields=("extended_to", "extension", "status"),
        ),
        Guard(
            "version_status",
            FROZEN,
            f"OLD.status IN {ONCE_PUBLISHED} AND NEW.status NOT IN {ONCE_PUBLISHED}",
            on=("UPDATE",),
        ),
    )

    class Meta:
        permissions = [
            ("view_drafts", "Can see drafts, and who changed a version"),
            ("approve_tariffversion", "Can approve tariff version"),
            ("publish_tariffversion", "Can publish tariff version"),
        ]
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

    @property
    def is_public(self) -> bool:
        return self.status in self.PUBLIC

    @property
    def erratum(self) -> "TariffVersion | None":
        """The one that took its place. Lists should prefetch `tariff__versions`."""
        own = [one for one in self.tariff.versions.all() if one.corrects_id == self.pk]
        # One that was withdrawn counts only if an erratum of its own took its place.
        return next((one for one in own if one.is_published or (one.is_public and one.erratum)), None)

    @property
    def approved_until(self) -> date | None:
        return self.extended_to or self.valid_to

    @property
    def superseded_on(self) -> date | None:
        """The first day of a successor that cuts it short. Lists should prefetch `tariff__versions`."""
        if not (self.is_published and self.valid_from):
            return None
        starts = [one.valid_from for one in self.tariff.versions.all() if one.is_published and one.valid_from]
        end = self.approved_until or date.max
        return min((start for start in starts if self.valid_from < start <= end), default=None)

    @property
    def last_day(self) -> date | None:
        superseded_on = self.superseded_on
        return superseded_on - DAY if superseded_on else self.approved_until

    def state_on(self, day: date) -> "TariffVersion.Status | TariffVersion.State":
        """A code with a `label`. From its first day, a published version's state follows from dates."""
        if self.status == self.Status.WITHDRAWN and self.erratum:
            return self.State.CORRECTED
        if not (self.is_published and self.valid_from and self.valid_from <= day):
            return self.Status(self.status)
        if day <= (self.last_day or day):
            return self.State.IN_FORCE
        return self.State.SUPERSEDED if self.superseded_on else self.State.EXPIRED


class Publication(models.Model):
    """The version's file as it stood when it was published. The register hands out these very bytes."""

    version = models.OneToOneField(TariffVersion, models.PROTECT, related_name="publication")
    content = models.TextField()
    checksum = models.CharField(max_length=64)

    guards = (Guard("publication", FROZEN),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.checksum


class RegisterNote(models.Model):
    """What happened to a version after its publication. The register shows it."""

    class Kind(models.TextChoices):
        CORRECTED = "corrected", _("Replaced by an erratum")
        ERRATUM = "erratum", _("Published as an erratum")
        WITHDRAWN = "withdrawn", _("Withdrawn from the register")
        RESTORED = "restored", _("Restored to the register")
        NOT_EXTENDED = "not_extended", _("Extension taken back")

    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="notes")
    kind = models.CharField(max_length=12, choices=Kind)
    day = models.DateField()
    reason = models.CharField(max_length=500)
    other = models.ForeignKey(
        TariffVersion,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The erratum, or what it corrects.",
    )

    guards = (Guard("register_note", FROZEN),)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        other = f" ({self.other.slug})" if self.other else ""
        return f"{self.get_kind_display()}{other}, {date_format(self.day)}: {self.reason}"


def frozen_with_version(name: str, version_id: str = "{row}.version_id") -> tuple[Guard]:
    published = f"(SELECT status FROM tariffs_tariffversion WHERE id = {version_id}) IN {ONCE_PUBLISHED}"
    return (Guard(name, FROZEN, published, on=("INSERT", "UPDATE", "DELETE")),)
