"""What `kijun run` can run. A scenario is a command like any other: a module, and a line here."""

from ..adapters.cli.command import Command
from ..adapters.cli.commands import EXPLORE


def _scenario(name: str, function: str, summary: str) -> Command:
    return Command(name, f"scenarios.{function}", summary, "Scenarios")


SCENARIOS = (
    # The first is the example in the help.
    _scenario("demo", "demo:demo", "Calculate the indices of a made-up market. Needs no data."),
    _scenario("embedding", "embedding:embedding", "Run a small service that keeps its record in a book."),
    _scenario("special-alert", "gallery.special_alert:run", "What if a Special Alert had never happened?"),
    _scenario("share-transfer", "gallery.share_transfer:run", "Three companies become one, with no jump."),
    _scenario("spin-off", "gallery.spin_off:run", "A spun-off company enters beside its parent."),
    _scenario("wrong-close", "gallery.wrong_close:run", "A wrong close is corrected after publication."),
    _scenario("dividend-cut", "gallery.dividend_cut:run", "A dividend cut changes June's review."),
    _scenario("cap", "gallery.cap:run", "A cap of 10% against 5%, and a sweep of others."),
    _scenario("load", "load.command:load", "Many clients read and write through the service at once."),
    _scenario("benchmark", "benchmark.command:benchmark", "Measure speed and memory against the targets."),
)

RUN = Command("run", SCENARIOS, "Run a scenario, or list them.", EXPLORE)
