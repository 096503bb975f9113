"""A letter is rendered when first wanted, and stored once."""

from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.common.pdf import stored_pdf


def letter_pdf(letter: ArrearsLetter) -> bytes:
    name = f"letters/{letter.issued_on:%Y/%m}/{letter.pk}.pdf"
    context = {"letter": letter, "items": letter.items.select_related("entry")}
    return stored_pdf(letter, name, "billing/arrears/letter.html", context)


def letter_filename(letter: ArrearsLetter) -> str:
    return f"{'wezwanie' if letter.kind == letter.Kind.DEMAND else 'przypomnienie'}-{letter.issued_on}.pdf"
