"""What the first steps cannot read from the data: which are not needed, and whether a test e-mail left."""

from django.utils import timezone

from taryfikator.common.jobs.models import Mark

OPTIONAL = ("figures", "tariff", "balances", "numbering", "parallel", "mail", "ksef")
SKIPPED, MAIL_TESTED = "first_steps.skipped.", "first_steps.mail_tested"


def skipped_steps() -> set[str]:
    names = Mark.objects.filter(name__startswith=SKIPPED).values_list("name", flat=True)
    return {name.removeprefix(SKIPPED) for name in names}


def set_skipped(*, step: str, skipped: bool) -> None:
    if skipped:
        Mark.objects.get_or_create(name=SKIPPED + step, defaults={"at": timezone.now()})
    else:
        Mark.objects.filter(name=SKIPPED + step).delete()


def note_mail_tested() -> None:
    Mark.objects.update_or_create(name=MAIL_TESTED, defaults={"at": timezone.now()})


def is_mail_tested() -> bool:
    return Mark.objects.filter(name=MAIL_TESTED).exists()
