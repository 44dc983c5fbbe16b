"""One variant's work, which is the same in this process, in a pool and on a cluster."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterator
from pathlib import Path

from attrs import field, frozen

from ...domain.errors import KijunError, Refused
from ...domain.version import ENGINE
from ...domain.whatif import Variant, read_edits
from ...projections.comparison import compare
from ...projections.comparison.sweeps import Outcome
from ...projections.history import History
from ..book.cache import Cache, default_path
from ..book.collector import uncollected
from ..book.reading import Reader
from ..logs import log
from ..store import Journal

# Called with a job's place in its list, as each one ends.
Finished = Callable[[int, Outcome], None]


@frozen
class Sight:
    """The book as the sweep saw it, and where a worker finds it. Without a `cache`, it uses its own."""

    address: str = field(repr=False)
    position: int
    head: str
    engine: str = ENGINE
    cache: Path | None = None

    @contextlib.contextmanager
    def opened(self) -> Iterator[Reader]:
        """Refuses another book at the same address. Entries that came after the sweep began do no harm."""
        if self.engine != ENGINE:
            raise Refused(f"the worker runs kijun {ENGINE}, and the sweep {self.engine}")
        journal = Journal.open(self.address, read_only=True)
        cache = Cache(self.cache or default_path(journal.location, journal.path))
        with contextlib.closing(Reader(journal, cache, None)) as reader:
            if journal.end() < self.position or journal.hash_at(self.position) != self.head:
                raise Refused(
                    f"the worker's {journal.location} is another book, or an older copy: "
                    f"its entry {self.position} does not have the hash {self.head}"
                )
            yield reader


@frozen
class Question:
    """What is asked of every variant."""

    index: str
    start: dt.date | None
    end: dt.date | None
    return_variant: int

    @uncollected
    def put(self, history: History, variant: Variant) -> Outcome:
        try:
            edits = read_edits(variant.tables)
            return Outcome.of(compare(history, edits, self.index, self.start, self.end, self.return_variant))
        except Exception as error:
            return failed(error)


@frozen
class Job:
    sight: Sight
    question: Question
    variant: Variant


@uncollected
def work(job: Job) -> Outcome:
    """A worker keeps nothing between jobs: the book opens in milliseconds from its snapshots."""
    try:
        with job.sight.opened() as reader:
            return job.question.put(reader.history(job.sight.position), job.variant)
    except Exception as error:
        return failed(error)


def verify(sight: Sight) -> None:
    with sight.opened():
        pass


def failed(error: BaseException) -> Outcome:
    if isinstance(error, KijunError):
        return Outcome(error="; ".join(str(error).splitlines()))
    log("variant failed", level="error", exc_info=error)
    return Outcome(error=" ".join(f"{type(error).__name__}: {error}".split()))
