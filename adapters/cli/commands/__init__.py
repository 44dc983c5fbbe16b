"""Every command, in the order of `kijun --help`. A new one is a module like `levels.py` and a line here."""

from ..command import Command

RECORD, ASK, KEEP, EXPLORE = "Record", "Ask", "Publish and audit", "Explore"


def _command(group: str, name: str, function: str, summary: str) -> Command:
    return Command(name, f"adapters.cli.commands.{function}", summary, group)


COMMANDS = (
    _command(RECORD, "import", "importing:import_files", "Record what files hold, all or nothing."),
    _command(RECORD, "launch", "launch:launch", "Start an index at a day's close."),
    _command(RECORD, "check", "check:check", "List likely faults in the data, with their mends."),
    _command(RECORD, "live", "live:live", "Levels during the day, from trades and quotes."),
    _command(ASK, "levels", "levels:levels", "An index's levels, day by day."),
    _command(ASK, "constituents", "constituents:constituents", "What an index holds at a close."),
    _command(ASK, "adjustments", "adjustments:adjustments", "Every change of a divisor, with its cause."),
    _command(ASK, "explain", "explain:explain", "From the previous level to a day's, or one issue's story."),
    _command(ASK, "review", "review:review", "A periodic review with its reasons, or its preview."),
    _command(ASK, "reconcile", "reconcile:reconcile", "Our levels against a published series."),
    _command(ASK, "indices", "indices:indices", "The launched indices and the built-in definitions."),
    _command(KEEP, "publish", "publish:publish", "Put each day's levels on record."),
    _command(KEEP, "retract", "retract:retract", "Record that an entry no longer counts."),
    _command(KEEP, "corrections", "corrections:corrections", "Published levels beside the corrected ones."),
    _command(KEEP, "audit", "audit:audit", "Verify the chain and every publication."),
    _command(KEEP, "log", "log:log", "Who recorded what, when and why."),
    _command(KEEP, "export", "export:export", "Write out the whole journal."),
    _command(EXPLORE, "whatif", "whatif:whatif", "An index as it would be if events were edited."),
    _command(EXPLORE, "sweep", "sweep:sweep", "Many what-ifs at once, with a row for each."),
    _command(EXPLORE, "report", "report:report", "A period or a what-if as one HTML file."),
    _command(EXPLORE, "serve", "serve:serve", "The audit page and the JSON service."),
)
