"""The limits on what is read. docs/importing.md states them."""

from ...domain.errors import Refused

MIB = 1 << 20

FILE_BYTES = 8192 * MIB
# What has to be held in memory whole: a JSON document, a workbook, a pipe.
DOCUMENT_BYTES = 512 * MIB
TOML_BYTES = MIB
LINE_BYTES = 64 * MIB
ROW_BYTES = MIB
COLUMNS = 20_000
SHEET_CELLS = 50_000_000
NESTING = 32
PROBLEMS_PER_FILE = 100

# Market data packs 5 to 30 times. Anything may unpack to the floor.
_RATIO = 200
_FLOOR = 64 * MIB


def size(count: int) -> str:
    return f"{count // MIB:,} MiB"


def check_unpacked(unpacked: int, packed: int, most: int = FILE_BYTES) -> None:
    """Refuse a compressed file that unpacks to more than its own size makes believable."""
    if unpacked > most:
        raise Refused(f"it unpacks to more than the limit of {size(most)}: split it")
    if unpacked > max(_FLOOR, _RATIO * packed):
        raise Refused(f"it unpacks to more than the limit of {_RATIO} times its size (or {size(_FLOOR)})")
