"""What `kijun run` can run. A scenario is a command like any other: a module, and a line here."""

from ..adapters.cli.command import Command
from ..adapters.cli.commands import EXPLORE


def _scenario(name: str, function: str, summary: str) -> Command:
    return Command(name, f"scenarios.{function}", summary, "Scenarios")


SCENARIOS = (
    # The first is the example in the help.
    _scenario("demo", "demo:demo", "Calculate the indices of a made-up market. Needs no data."),
    _scenario("embedding", "embedding:embedding", "Run a small service that keeps its record in a book."),
)

RUN = Command("run", SCENARIOS, "Run a scenario, or list them.", EXPLORE)
