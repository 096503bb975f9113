from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import choices
from taryfikator.customers.models.customers import DeliveryPoint
from taryfikator.tariffs.rating.profile import CHANNELS


def channel_choices() -> list[tuple[str, str]]:
    return choices(CHANNELS)


class ProfileMonth(models.Model):
    """A calendar month of one channel, packed. `customers.profiles` reads and writes it."""

    point = models.ForeignKey(
        DeliveryPoint,
        models.PROTECT,
        related_name="profile_months",
        verbose_name=_("delivery point"),
    )
    channel = models.CharField(_("quantity"), max_length=30, choices=channel_choices)
    month = models.DateField(_("month"))
    minutes = models.PositiveSmallIntegerField(_("interval, minutes"))
    values = models.BinaryField(help_text="Little-endian 32-bit Wh for each interval; -1 is a gap.")
    flags = models.BinaryField(help_text="A byte for each interval: 0 measured, 1 uncertain, 2 estimated.")
    stored_at = models.DateTimeField(_("stored at"), default=timezone.now)
    replaced_at = models.DateTimeField(_("replaced at"), null=True, blank=True)

    class Meta:
        verbose_name = _("load profile")
        verbose_name_plural = _("load profiles")
        constraints = [
            models.UniqueConstraint(
                name="one_current_profile_month",
                fields=["point", "month", "channel"],
                condition=models.Q(replaced_at=None),
            )
        ]

    def __str__(self) -> str:
        return f"{self.point.code}, {self.month:%m.%Y}"
