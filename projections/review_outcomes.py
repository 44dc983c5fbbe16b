"""An issue's outcome at a review, and the rule that decided it."""

from collections.abc import Mapping

from ..domain.events import ReviewDecided
from ..domain.review import outcome
from ..domain.timeline import Timeline


def recorded_reasons(timeline: Timeline, made: outcome.Review) -> Mapping[str, str]:
    """The reasons that were stored with a review. They stand though its inputs have since been corrected."""
    events = timeline.fetch([made.position] if made.position else [])
    return next((e.reasons or {} for e in events if isinstance(e, ReviewDecided)), {})


def outcome_of(made: outcome.Review, code: str, selected: bool) -> str:
    if selected and code in made.withdrawn:
        return "withdrawn"
    if code in made.before:
        return "kept" if selected else "dropped"
    return "added" if selected else "passed over"


def rule_of(made: outcome.Review, code: str, reasons: Mapping[str, str]) -> str:
    """What decided an issue's outcome."""
    verdict, selected = made.verdicts.get(code), code in made.factors
    if code in made.withdrawn:
        return f"selected, but {made.withdrawn[code]}"
    if code in reasons:
        return reasons[code]
    if verdict and verdict.selected == selected and made.status != "given":
        return verdict.rule
    if made.position is None:
        return "no candidate on the base date"
    return f"{'on' if selected else 'not on'} the {made.status} list"
