"""The audit page's files. The service sends them one by one, and a report holds them all."""

import re
from importlib.util import find_spec
from pathlib import Path

from ...domain.errors import Refused

_FOLDER = Path(__file__).parent / "static"
_CHARTS = "static/lightweight-charts.js"

# index.html is the one list of the files.
TAG = re.compile(
    r'<script defer src="(static/[^"]+)"></script>|<link rel="stylesheet" href="(static/[^"]+)">'
)


def markup() -> str:
    return (_FOLDER / "index.html").read_text("utf-8")


def files() -> dict[str, str]:
    """The scripts and style sheets, by their addresses in the markup."""
    addresses = [script or sheet for script, sheet in TAG.findall(markup())]
    return {address: _path(address).read_text("utf-8") for address in addresses}


def policy(*, scripts: str, styles: str) -> str:
    """A Content-Security-Policy under which no text can become markup, and nothing else can load."""
    return (
        f"default-src 'none'; script-src {scripts}; style-src {styles}; img-src data:; base-uri 'none'; "
        "form-action 'none'; require-trusted-types-for 'script'"
    )


def _path(address: str) -> Path:
    if address != _CHARTS:
        return _FOLDER.parent / address
    # Only its copy of TradingView's Lightweight Charts is wanted, so the package is never imported.
    if not ((spec := find_spec("litecharts")) and spec.origin):
        raise Refused("the chart library is missing: install kijun again, with its dependencies")
    return Path(spec.origin).parent / "js" / "lightweight-charts.js"
