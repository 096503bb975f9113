"""Sentences that are put into a language only when shown, so that pure code can make and store them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from taryfikator.common.numbers import format_number

Result = TypeVar("Result")
MOST_REMEMBERED = 5000


class Message(NamedTuple):
    template: str
    values: Mapping[str, Any]

    def render(self, translate: Callable[[str], str] = str, *, polish: bool = False) -> str:
        def show(value: Any) -> str:
            if isinstance(value, Message):
                return value.render(translate, polish=polish)
            if isinstance(value, Decimal):
                return format_number(value, polish=polish)
            if isinstance(value, date):
                return value.strftime("%d.%m.%Y") if polish else value.isoformat()
            return str(value)

        return translate(self.template) % {name: show(value) for name, value in self.values.items()}

    def __str__(self) -> str:
        return self.render()

    def to_json(self) -> list[Any]:
        return [self.template, {name: _value_to_json(value) for name, value in self.values.items()}]

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Message":
        template, values = stored
        return cls(template, {name: _value_from_json(value) for name, value in values.items()})


def msg(template: str, /, **values: Any) -> Message:
    """A translatable sentence with %(name)s placeholders. A literal per cent sign is %%."""
    return Message(template, values)


def verbatim(text: object) -> Message:
    """Text that is never translated, such as a user's own words."""
    return Message("%(text)s", {"text": text})


def join(parts: Iterable[Any], separator: str = " ") -> Message:
    values = {str(position): part for position, part in enumerate(parts)}
    if len(values) == 1 and isinstance(values["0"], Message):
        return values["0"]
    return Message(separator.join(f"%({name})s" for name in values), values)


def remembering(convert: Callable[[Message], Result]) -> Callable[[Message], Result]:
    """For work on the same message objects again and again, as on the lines of a bill run."""
    known: dict[int, tuple[Message, Result]] = {}

    def converted(message: Message) -> Result:
        if (found := known.get(id(message))) is None:
            if len(known) >= MOST_REMEMBERED:
                known.clear()
            # Keeping the message keeps its id from being used again.
            found = known[id(message)] = message, convert(message)
        return found[1]

    return converted


def _value_to_json(value: Any) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, Decimal):
        return {"number": f"{value:f}"}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return str(value)


def _value_from_json(value: Any) -> Any:
    if isinstance(value, list):
        return Message.from_json(value)
    if isinstance(value, dict):
        return Decimal(value["number"]) if "number" in value else date.fromisoformat(value["date"])
    return value
