"""A made-up operator with made-up customers. Start with `loading`."""

from taryfikator.tariffs.models import Company

OPERATOR = "demo"


def is_demo() -> bool:
    return Company.objects.filter(slug=OPERATOR, tariffs__versions__example=True).exists()
