from django.db import models

from taryfikator.common.jobs.models import Job

READY = ""


class ReadinessCheck(models.Model):
    """A rehearsal of more contracts than a page can wait for."""

    scope = models.CharField(max_length=100, unique=True, help_text="The query string of its page.")
    started_at = models.DateTimeField(auto_now_add=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+", help_text="Its latest.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.scope


class Verdict(models.Model):
    """One cause that stops a contract, or none if it is ready. The page finds the details afresh."""

    readiness_check = models.ForeignKey(
        ReadinessCheck, models.CASCADE, related_name="verdicts", db_index=False
    )
    # No foreign key: a finding must not keep an import from being undone.
    contract_id = models.BigIntegerField(db_index=True)
    cause = models.CharField(max_length=40, blank=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="one_verdict", fields=["readiness_check", "cause", "contract_id"])
        ]

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.cause}"
