"""The built-in definitions: one module for each guidebook."""

from collections.abc import Mapping

from .. import values
from ..definitions import Definition, Parameters
from ..errors import Refused, nearest
from ..events import IndexLaunched
from . import dividend_focus_100, ex_financials, high_dividend_40, price_averages, universes

BUILT_IN: Mapping[str, Definition] = {
    **universes.DEFINITIONS,
    **ex_financials.DEFINITIONS,
    **high_dividend_40.DEFINITIONS,
    **dividend_focus_100.DEFINITIONS,
    **price_averages.DEFINITIONS,
}


def definition_for(index: str, table: Parameters | None) -> Definition:
    """A built-in, or a user's table: on top of what it `extends`, else of the built-in of the same name."""
    own = dict(table or {})
    if "extends" in own:
        try:
            parent = values.index_name(own.pop("extends"))
        except ValueError as error:
            raise Refused(f"extends: {error}") from None
        if parent not in BUILT_IN:
            raise Refused(f"extends: there is no built-in index {parent!r}{nearest(parent, BUILT_IN)}")
        return BUILT_IN[parent].extended(own if parent == index else {"title": index, **own})
    if index in BUILT_IN:
        return BUILT_IN[index].extended(own)
    if table is None:
        raise Refused(f"unknown index {index!r}{nearest(index, BUILT_IN)}: a new one needs a definition")
    return Definition().extended({"title": index, **own})


def definition_of(launch: IndexLaunched) -> Definition:
    """The definition that a launch recorded, so that no later edition of a built-in can move it."""
    if launch.rules is None:
        return definition_for(launch.index, launch.definition)
    return Definition().extended(launch.rules)
