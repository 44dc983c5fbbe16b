"""What is made of a batch: the drafts to record, those skipped and why, and the causes to refuse it."""

from collections import Counter

from attrs import Factory, define

from ..entries import Draft
from ..errors import Problem, Refused, few

RECORDED = "already in the book"
REPEATED = "given more than once"
WITHDRAWN = "superseded or retracted earlier (--correct overrides that)"

CORRECT = "to replace it, use --correct with a --reason"

_MOST_PROBLEMS = 200


@define
class Sifting:
    """`correct` lets a draft replace what the book has."""

    correct: bool
    kept: list[Draft] = Factory(list)
    # How many events or prices, by what they are and why they were skipped.
    skipped: Counter[tuple[str, str]] = Factory(Counter)
    problems: list[Problem] = Factory(list)
    warnings: list[str] = Factory(list)

    def skip(self, why: str, count: int = 1, what: str = "event") -> None:
        if count:
            self.skipped[what, why] += count

    def refuse(self, draft: Draft, message: str) -> None:
        self.problems.append(Problem(message, draft.source.name if draft.source else None, draft.line))

    def raise_if_refused(self) -> None:
        if self.problems:
            problems = sorted(
                dict.fromkeys(self.problems), key=lambda p: (p.source or "", not p.line, p.line or 0)
            )
            raise Refused(*few(problems, _MOST_PROBLEMS, "problems"))


def place_of(draft: Draft) -> str:
    """Where another draft of the same batch came from."""
    if draft.source is None:
        return "an earlier event of this batch"
    return f"{draft.source.name}:{draft.line}" if draft.line else draft.source.name
