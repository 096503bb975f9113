"""Polish identifiers. Each `clean_` function gives the compact form, or refuses."""

import re
from collections.abc import Callable
from typing import Any

from django.db import models
from stdnum import ean, iban
from stdnum.exceptions import ValidationError as InvalidNumber
from stdnum.pl import nip, pesel, regon

from taryfikator.common.countries import POLAND, clean_country
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.translation import as_validation_error


def _cleaner(name: str, validate: Callable[[str], str]) -> Callable[[str], str]:
    def clean(text: str) -> str:
        try:
            return validate(text)
        except InvalidNumber:
            raise Refusal(
                "invalid_input",
                msg("%(value)s is not a valid %(name)s. Check its digits.", value=text, name=name),
            ) from None

    return clean


def _polish_account(text: str) -> str:
    digits = iban.compact(text).removeprefix("PL")
    return iban.validate(f"PL{digits}")[2:]


clean_nip = _cleaner("NIP", nip.validate)
clean_pesel = _cleaner("PESEL", pesel.validate)
clean_regon = _cleaner("REGON", regon.validate)
clean_account = _cleaner("IBAN", _polish_account)


def compact_point_code(text: str) -> str:
    return "".join(text.split()).upper()


def is_standard_point_code(code: str) -> bool:
    return bool(re.fullmatch(r"590[0-9]{15}", code)) and ean.calc_check_digit(code[:-1]) == code[-1]


def point_code_warning(code: str) -> Message | None:
    return (
        None
        if is_standard_point_code(code)
        else msg("This is not a standard PPE (18 digits from 590). Check it.")
    )


def clean_point_code(text: str) -> str:
    """Small operators have older codes, so only one that looks standard must have the right check digit."""
    code = compact_point_code(text)
    if re.fullmatch(r"590[0-9]{14,16}", code) and not is_standard_point_code(code):
        raise Refusal(
            "invalid_input",
            msg("%(value)s is not a valid %(name)s. Check its digits.", value=text, name="PPE"),
        )
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_./-]*", code):
        raise Refusal("invalid_input", msg("A PPE may hold only letters, digits and the marks _ . / -"))
    return code


def clean_postcode(text: str) -> str:
    found = re.fullmatch(r"([0-9]{2})[- ]?([0-9]{3})", text)
    if not found:
        raise Refusal("invalid_input", msg("A postcode looks like 00-950."))
    return f"{found[1]}-{found[2]}"


def clean_internal_id(text: str) -> str:
    found = re.fullmatch(r"([0-9]{10})-?([0-9]{5})", "".join(text.split()))
    if not found:
        raise Refusal("invalid_input", msg("An internal identifier is a NIP, a hyphen and five digits."))
    return f"{clean_nip(found[1])}-{found[2]}"


def format_account(digits: str) -> str:
    return " ".join([digits[:2], *re.findall(".{1,4}", digits[2:])])


CLEANERS = {
    "nip": clean_nip,
    "pesel": clean_pesel,
    "regon": clean_regon,
    "account": clean_account,
    "ppe": clean_point_code,
    "postcode": clean_postcode,
    "country": clean_country,
    "internal_id": clean_internal_id,
}


class IdentifierField(models.CharField):
    """Takes an identifier however it is spaced, and stores it compact."""

    def __init__(self, *args: Any, kind: str, **kwargs: Any) -> None:
        self.kind = kind
        super().__init__(*args, **{"max_length": 40} | kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, kwargs | {"kind": self.kind}

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        # A postcode's country is in the field beside it, which may not have been cleaned yet.
        country = self.kind == "postcode" and self.name.replace("postcode", "country")
        is_abroad = country and getattr(model_instance, country, "").upper() not in ("", POLAND, "POLSKA")
        with as_validation_error():
            return super().clean(
                CLEANERS[self.kind](value) if value and not is_abroad else value, model_instance
            )
