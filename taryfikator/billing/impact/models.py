from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField, MoneyField


class Impact(models.Model):
    """One billed period, rated as it was and under a version that is not yet published. Amounts are net."""

    job = models.ForeignKey("common.Job", models.CASCADE, related_name="+")
    contract = models.ForeignKey("customers.Contract", models.CASCADE, related_name="+")
    group = models.CharField(max_length=40)
    before = MoneyField(null=True)
    after = MoneyField(null=True)
    problem = MessageField(blank=True)

    class Meta:
        default_permissions = ("view",)
        verbose_name = verbose_name_plural = _("effect on revenue")

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.before} → {self.after}"
