import re
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.documents.kinds import Kind
from taryfikator.tariffs.models import Company

PLACEHOLDER = re.compile(r"\{(year|yy|month|number)(?::0?([1-9]))?\}")


class NumberSeries(models.Model):
    company = models.ForeignKey(
        Company,
        models.PROTECT,
        related_name="+",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    kind = models.CharField(_("kind of document"), max_length=20, choices=Kind, default=Kind.INVOICE)
    pattern = models.CharField(
        _("pattern"),
        max_length=40,
        help_text=_(
            "Such as FV/{year}/{number:05} or {number}/{month}/{year}. Counting starts again with each year "
            "or month that the pattern shows. {yy} is the year's last two digits."
        ),
    )
    last_number = models.PositiveIntegerField(
        _("last number used"),
        default=0,
        help_text=_("To continue an old series, give its last number and date."),
    )
    last_issued_on = models.DateField(_("last issued on"), null=True, blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("number series")
        verbose_name_plural = _("numbering")
        constraints = [models.UniqueConstraint(name="one_series_of_a_kind", fields=["company", "kind"])]

    def __str__(self) -> str:
        return self.pattern

    def clean(self) -> None:
        shown = self._shown()
        if shown.count("number") != 1 or ("month" in shown and "year" not in shown):
            raise ValidationError({"pattern": _("Use {number} once, and {month} only together with {year}.")})
        if not re.fullmatch(r"[A-Za-z0-9/._-]*", PLACEHOLDER.sub("", self.pattern)):
            raise ValidationError(
                {"pattern": _("Besides the fields in braces, use only letters, digits and / . _ -")}
            )
        if self.last_number and not self.last_issued_on:
            raise ValidationError({"last_issued_on": _("Give the date of that last number.")})
        if self.last_issued_on and self.last_issued_on > timezone.localdate():
            raise ValidationError({"last_issued_on": _("No document could be issued before that day comes.")})
        others = NumberSeries.objects.filter(company=self.company_id, pattern=self.pattern).exclude(
            pk=self.pk
        )
        if others.exists():
            raise ValidationError(
                {"pattern": _("Another kind of document of this company has this pattern.")}
            )

    def _shown(self) -> list[str]:
        return ["year" if name == "yy" else name for name, _width in PLACEHOLDER.findall(self.pattern)]

    def last_before(self, day: date) -> int:
        """The number that a document of that day follows."""
        runs_on = self.last_issued_on and self.count_of(self.last_issued_on) == self.count_of(day)
        return self.last_number if runs_on else 0

    def count_of(self, day: date) -> str:
        """Names the stretch of time within which numbers run on."""
        shown = self._shown()
        return f"{day:%Y-%m}" if "month" in shown else f"{day:%Y}" if "year" in shown else ""

    def spell(self, number: int, day: date) -> str:
        values = {"year": f"{day:%Y}", "yy": f"{day:%y}", "month": f"{day:%m}", "number": str(number)}
        return PLACEHOLDER.sub(lambda found: values[found[1]].zfill(int(found[2] or 0)), self.pattern)
