from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from taryfikator.common.jobs.models import Job

Work = Callable[["Job", list[Any]], None]


@dataclass(frozen=True)
class JobKind:
    """`work` does one chunk of a job's items, inside a transaction, and so exactly once.

    On SQLite it is given a few of them at a time, each few in a short transaction: see `pace`.
    Work that is mostly reading has a `study`, which runs outside the transaction. `work` gets what that returns.
    Slow work that must not hold the database sets `transactional=False`, and has to be safe to repeat.
    `finish` runs once, in the transaction that ends the last chunk.
    """

    name: str
    title: "StrOrPromise"
    work: Work
    chunk_size: int = 200
    in_order: bool = False
    transactional: bool = True
    queue: str = "main"
    finish: Callable[["Job"], None] | None = None
    study: Callable[["Job", list[Any]], list[Any]] | None = None
    # Its work may begin early, and calls `overlap.wait_for_turn` before the part whose order matters.
    overlaps: bool = False

    def __post_init__(self) -> None:
        KINDS[self.name] = self


KINDS: dict[str, JobKind] = {}
