"""A what-if's edits, from a file or from what one would hold."""

import os
from collections.abc import Mapping
from typing import Any

from ...domain.errors import Refused
from .. import readers

# A path is read. A mapping names no file, whatever it holds.
WhatIf = str | os.PathLike[str] | Mapping[str, Any]


def tables_of(whatif: WhatIf) -> tuple[Mapping[str, Any], str | None]:
    """Its tables, and the name of its file if it has one."""
    if isinstance(whatif, Mapping):
        return whatif, None
    if not isinstance(whatif, str | os.PathLike):
        raise Refused(f"a what-if is a TOML file's path or a mapping, not a {type(whatif).__name__}")
    return readers.read_toml(whatif), os.fspath(whatif)
