import tomllib
from pathlib import Path

from kijun.adapters.extras import EXTRAS


def test_messages_ask_for_what_each_extra_installs():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    declared = project["project"]["optional-dependencies"]
    assert {name: list(requirements) for name, (_, requirements) in EXTRAS.items()} == {
        name: requirements for name, requirements in declared.items() if name not in ("test", "lint")
    }
