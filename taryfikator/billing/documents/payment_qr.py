"""The transfer code that Polish banks' apps scan, in the layout of the Polish Bank Association (ZBP)."""

from decimal import Decimal

import segno
from django.utils.safestring import SafeString, mark_safe

NAME_LENGTH, TITLE_LENGTH = 20, 32


def payment_text(*, nip: str, account: str, amount: Decimal, name: str, title: str) -> str:
    def field(text: str, length: int) -> str:
        return " ".join(text.replace("|", " ").split())[:length].strip()

    grosze = f"{int(amount * 100):06}"
    return "|".join(
        [nip, "PL", account, grosze, field(name, NAME_LENGTH), field(title, TITLE_LENGTH), "", "", ""]
    )


def qr_svg(text: str) -> SafeString:
    # Readers take any mask, and trying all eight is a twentieth of an invoice's rendering.
    code = segno.make(text, error="m", micro=False, encoding="utf-8", mask=2)
    # The text is only in the pattern of squares, never in the markup.
    return mark_safe(code.svg_inline(border=0, omitsize=True))
