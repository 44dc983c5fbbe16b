"""kijun audit"""

from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ... import formats
from .. import output, terminal
from ..options import INSPECTING, Inspecting

if TYPE_CHECKING:
    from ....projections.audit import Audit


def audit(
    *,
    head: Annotated[
        str | None, Parameter(metavar="HASH", help="An earlier audit's hash, which the book must still hold.")
    ] = None,
    inspecting: Inspecting = INSPECTING,
) -> int:
    """Verify the hash chain, and calculate every publication again from what was known when it was made.

    A sound book's head hash is all that goes to standard output: keep it elsewhere, and --head will show
    later that nothing was cut. Restatements are listed, and are no failure. Exits 1 naming the first bad
    entry. --format json gives the whole finding, and csv the restatements.

    Examples:
        kijun audit
        kijun audit --format json
    """
    with inspecting.open() as book:
        found = book.audit(head=head)
    if inspecting.format == "csv":
        inspecting.show(found.restatements)
    elif inspecting.format == "json":
        _print(formats.json_text(_finding(found)), inspecting.output)
    else:
        if found.restatements:
            output.aside(found.restatements)
        # A failed audit must not take the place of a hash that was kept.
        if found.ok:
            _print(found.head, inspecting.output)
    for text in found.notes:
        terminal.note(text)
    if found.failure:
        terminal.error(f"the audit failed: {found.failure}")
        return 1
    terminal.note(
        f"the audit passed: entries {found.position:,}, publications {found.publications:,}, "
        f"restated levels {len(found.restatements):,}"
    )
    return 0


def _print(line: str, file: str | None) -> None:
    with output.destination(file) as stream:
        output.write(stream, [line + "\n"])


def _finding(found: "Audit") -> dict[str, object]:
    failure = found.failure
    return {
        "ok": found.ok,
        "position": found.position,
        "head": found.head,
        "publications": found.publications,
        "restatements": found.restatements.to_dicts(),
        "failure": failure and {"position": failure.position, "cause": failure.cause},
        "notes": found.notes,
    }
