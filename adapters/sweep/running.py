"""From a grid or a folder to a table: read the variants, make the snapshots once, and share out the work."""

import contextlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from ...domain.errors import Problem, Refused
from ...domain.whatif import MOST_VARIANTS, Variant, variants_of
from ...projections.comparison.paths import book_days
from ...projections.comparison.sweeps import Outcome, table_of
from ...projections.table import Table
from ..book.cache import Cache
from ..book.reading import Reader
from ..book.whatifs import WhatIf, load
from ..store.location import MEMORY
from .cluster import Cluster, without_password
from .jobs import Finished, Job, Question, Sight, failed


def sweep(
    reader: Reader,
    position: int,
    grid: WhatIf,
    question: Question,
    workers: int | None,
    scheduler: str | None,
) -> Table[tuple[Any, ...]]:
    if scheduler and workers:
        raise Refused("give workers or a scheduler, not both: a cluster has its own workers")
    if scheduler and reader.journal.location == MEMORY:
        raise Refused("a cluster cannot reach a book in memory")
    variants, outcomes = _variants(grid, question.index)
    numbers = [number for number in range(len(variants)) if number not in outcomes]

    def finished(place: int, outcome: Outcome) -> None:
        outcomes[numbers[place]] = outcome
        if reader.progress:
            reader.progress("Sweeping", len(outcomes), len(variants))

    if due := [variants[number] for number in numbers]:
        _share_out(reader, position, question, due, finished, workers=workers, scheduler=scheduler)
    return table_of(
        variants, [outcomes[n] for n in range(len(variants))], f"{question.index}: sweep", position
    )


def _variants(grid: WhatIf, index: str) -> tuple[list[Variant], dict[int, Outcome]]:
    """With the outcomes of those whose files cannot be read."""
    if isinstance(grid, str | os.PathLike) and Path(grid).is_dir():
        return _in_folder(Path(grid))
    loaded = load(grid)
    try:
        return variants_of(loaded.tables, index), {}
    except Refused as refusal:
        raise Refused(*(Problem(problem.message, loaded.source) for problem in refusal.problems)) from None


def _in_folder(folder: Path) -> tuple[list[Variant], dict[int, Outcome]]:
    files = sorted(p for p in folder.iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith("."))
    if not 0 < len(files) <= MOST_VARIANTS:
        text = f"it has {len(files):,} .toml files, and a sweep takes 1 to {MOST_VARIANTS:,}"
        raise Refused(Problem(text, str(folder)))
    variants, outcomes = [], {}
    for number, file in enumerate(files):
        tables: Mapping[str, Any] = {}
        try:
            tables = load(file).tables
        except Refused as refusal:
            outcomes[number] = failed(refusal)
        variants.append(Variant(file.name, tables))
    return variants, outcomes


def _share_out(
    reader: Reader,
    position: int,
    question: Question,
    variants: list[Variant],
    finished: Finished,
    *,
    workers: int | None,
    scheduler: str | None,
) -> None:
    journal = reader.journal
    sight = Sight(journal.address, position, journal.hash_at(position))
    if journal.location == MEMORY:
        history = reader.history(position)
        history.progress = None
        for number, variant in enumerate(variants):
            finished(number, question.put(history, variant))
    elif scheduler:
        with Cluster(scheduler) as cluster:
            book_days(reader.history(position), only=())
            sight = evolve(sight, address=without_password(sight.address))
            cluster.run([Job(sight, question, variant) for variant in variants], finished)
    else:
        from .pool import Pool  # slow to load

        with contextlib.ExitStack() as stack:
            pool = stack.enter_context(Pool(workers, len(variants)))
            sight = evolve(sight, cache=_shared_cache(reader, position, stack))
            pool.run([Job(sight, question, variant) for variant in variants], finished)


def _shared_cache(reader: Reader, position: int, stack: contextlib.ExitStack) -> Path:
    """The book's own or, where it has none that can be written, one that lasts as long as the sweep."""
    if reader.cache_path:
        book_days(reader.history(position), only=())
    # A cache that turns out to be unusable gives up its path.
    if reader.cache_path:
        return reader.cache_path
    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kijun-")), "sweep.cache")
    with contextlib.closing(Cache(path)) as cache:
        book_days(Reader(reader.journal, cache, reader.progress).history(position), only=())
    return path
