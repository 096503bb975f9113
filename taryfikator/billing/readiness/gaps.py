from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.messages import Message
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract


class Unread(NamedTuple):
    """A reading that billing asked for. `meter` is empty if the point has none yet."""

    meter: str
    register: str
    day: date
    last: tuple[date, Decimal] | None


class Gap(NamedTuple):
    """One thing that keeps a contract from being billed. `about` is the register or field, if billing named one."""

    contract: Contract
    period: Period
    cause: str
    message: Message
    about: str = ""
    unread: Unread | None = None
