"""Every command, in the order of `kijun --help`. A new one is a module like `levels.py` and a line here."""

from ..command import Command

RECORD, ASK, KEEP, EXPLORE = "Record", "Ask", "Publish and audit", "Explore"


def _command(group: str, name: str, function: str, summary: str) -> Command:
    return Command(name, f"adapters.cli.commands.{function}", summary, group)


COMMANDS = (
    _command(RECORD, "import", "importing:import_files", "Record what files hold, all or nothing."),
    _command(RECORD, "launch", "launch:launch", "Start an index at a day's close."),
    _command(ASK, "levels", "levels:levels", "An index's levels, day by day."),
    _command(ASK, "constituents", "constituents:constituents", "What an index holds at a close."),
)
