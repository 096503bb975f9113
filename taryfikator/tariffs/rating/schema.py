"""What all inputs share: frozen models, bounded values, and errors that name the field."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import PydanticUndefined

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.common.periods import Period

FIRST_DAY, LAST_DAY = date(1990, 1, 1), date(2099, 12, 31)
MOST_ERRORS_SHOWN = 20


class Frozen(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )


class Invalid(ValueError):
    """Raised by validators, so that the reason can be translated."""

    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message


def param(label: str, default: Any = PydanticUndefined, **limits: Any) -> Any:
    """A field with a label that forms translate."""
    return Field(default, title=label, **limits)


def _refuse_timestamp(value: Any) -> Any:
    if isinstance(value, datetime) or not isinstance(value, str | date):
        raise Invalid(msg("must be a date, such as 2025-07-01"))
    return value


def _within_era(day: date) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise Invalid(msg("must lie between %(first)s and %(last)s", first=FIRST_DAY, last=LAST_DAY))
    return day


def _printable(text: str) -> str:
    if any(character < " " and character not in "\n\t" for character in text):
        raise Invalid(msg("must not hold control characters"))
    return text


def _few_places(number: Decimal) -> Decimal:
    if int(number.as_tuple().exponent) < -18:
        raise Invalid(msg("has too many decimal places"))
    return number if number else number.copy_abs()


Day = Annotated[date, BeforeValidator(_refuse_timestamp), AfterValidator(_within_era)]
Number = Annotated[Decimal, Field(ge=0, le=10**11, allow_inf_nan=False), AfterValidator(_few_places)]
Percent = Annotated[Number, Field(le=100)]
Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=40)]
Clause = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_printable)]
Text = Annotated[str, Field(max_length=250), AfterValidator(_printable)]


class Days(Frozen):
    start: Day
    end: Annotated[Day, AfterValidator(lambda end, info: _not_before(end, info.data.get("start")))]

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)


def _not_before(end: date, start: date | None) -> date:
    if start and end < start:
        raise Invalid(msg("must not be before the start"))
    return end


Model = TypeVar("Model", bound=BaseModel)


def parse(model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [_describe(problem, data) for problem in error.errors()[:MOST_ERRORS_SHOWN]]
        raise Refusal("invalid_input", join(problems, "; ")) from None


class Located(dict[str, Any]):
    """A mapping that knows its line in the file, so that errors can name it."""

    line = 0


def _describe(problem: Mapping[str, Any], data: Any) -> Message:
    path, line = [], getattr(data, "line", 0)
    for part in problem["loc"]:
        if (isinstance(data, list | tuple) and isinstance(part, int)) or (
            isinstance(data, Mapping) and part in data
        ):
            data = data[part]
        line = getattr(data, "line", line)
        # Positions count from 1, as a person would. A line says more than a position.
        if not isinstance(part, int):
            path.append(str(part)[:60])
        elif not line:
            path.append(str(part + 1))
    places = [msg("line %(line)s", line=line)] if line else []
    return join([*places, *([".".join(path)] if path else []), reason_for(problem)], ": ")


def reason_for(problem: Mapping[str, Any]) -> Message:
    kind, context = problem["type"], problem.get("ctx", {})
    if isinstance(context.get("error"), Invalid):
        return context["error"].message
    reasons = {
        "missing": msg("is required"),
        "extra_forbidden": msg("is not a known field"),
        "literal_error": msg("must be one of: %(choices)s", choices=_choices(context.get("expected"))),
        "union_tag_invalid": msg("must be one of: %(choices)s", choices=context.get("expected_tags")),
        "union_tag_not_found": msg("lacks %(field)s", field=context.get("discriminator")),
        "greater_than_equal": msg("must be at least %(limit)s", limit=context.get("ge")),
        "greater_than": msg("must be above %(limit)s", limit=context.get("gt")),
        "less_than_equal": msg("must be at most %(limit)s", limit=context.get("le")),
        "too_long": msg("has more than %(limit)s entries", limit=context.get("max_length")),
        "too_short": msg("must not be empty"),
        "string_too_short": msg("must not be empty"),
        "string_too_long": msg("has more than %(limit)s characters", limit=context.get("max_length")),
        "string_pattern_mismatch": msg("may hold only unaccented letters, digits, _ and -"),
        "finite_number": msg("must be a number"),
        "decimal": msg("must be a number"),
        "int": msg("must be a whole number"),
        "bool": msg("must be true or false"),
        "date": msg("must be a date, such as 2025-07-01"),
        "string": msg("must be text"),
        "tuple": msg("must be a list"),
        "model": msg("must be a set of named fields"),
        "dict": msg("must be a set of named fields"),
    }
    return reasons.get(kind) or reasons.get(kind.split("_")[0]) or verbatim(problem["msg"])


def _choices(expected: str | None) -> str:
    return (expected or "").replace(" or ", ", ").replace("'", "")
