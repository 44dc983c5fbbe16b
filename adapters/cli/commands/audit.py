"""kijun audit"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ....domain.errors import Refused, counted
from ... import formats
from .. import output, terminal
from ..options import INSPECTING, Inspecting

if TYPE_CHECKING:
    from ....projections.audit import Audit

_HASH = re.compile(r"\b[0-9a-f]{64}\b", re.IGNORECASE)
_LONGEST_FILE = 2**20


def audit(
    *,
    head: Annotated[
        str | None,
        Parameter(metavar="HASH_OR_FILE", help="An earlier audit's hash, which the book must still hold."),
    ] = None,
    inspecting: Inspecting = INSPECTING,
) -> int:
    """Verify the hash chain, and calculate every publication again from what was known when it was made.

    A sound book's head hash is all that goes to standard output: keep it elsewhere, and --head will show
    later that nothing was cut. Restatements are listed, and are no failure. Exits 1 naming the first bad
    entry. --format json gives the whole finding, and csv the restatements.

    Examples:
        kijun audit --output head.txt
        kijun audit --head head.txt
        kijun audit --format json
    """
    with inspecting.open() as book:
        found = book.audit(head=head and _kept(head))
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
        f"the audit passed through entry {found.position}, with {counted(found.publications, 'publication')} "
        f"calculated again and {counted(len({row.date for row in found.restatements}), 'day')} restated"
    )
    return 0


def _kept(head: str) -> str:
    """The hash itself, or the one in the file where it was kept."""
    if _HASH.fullmatch(head.strip()):
        return head
    try:
        with Path(head).expanduser().open("rb") as file:
            # Without its zero bytes, the UTF-16 that PowerShell saves reads as ASCII.
            text = file.read(_LONGEST_FILE + 1)
    except (OSError, RuntimeError):
        raise Refused(
            f"--head {head[:80]} is neither an audit's 64 hexadecimal digits nor a file that can be read"
        ) from None
    hashes: set[str] = set(_HASH.findall(text.replace(b"\0", b"").decode("ascii", "replace").lower()))
    if len(hashes) != 1 or len(text) > _LONGEST_FILE:
        raise Refused(f"{head} must hold one hash, as `kijun audit --output` writes it")
    return hashes.pop()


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
