from taryfikator.common.pdf import stored_pdf
from taryfikator.complaints.cases.models import Letter


def letter_pdf(letter: Letter) -> bytes:
    name = f"cases/{letter.case_id}/letter-{letter.pk}.pdf"
    return stored_pdf(letter, name, "complaints/letter.html", {"letter": letter})


def letter_filename(letter: Letter) -> str:
    return f"pismo-{letter.case_id}-{letter.pk}.pdf"
