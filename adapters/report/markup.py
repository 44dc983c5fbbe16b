"""The page's files and a report's data in one document, whose policy lets only those very scripts run."""

import base64
import hashlib
import html
import re
from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from .. import page


def markup(report: Mapping[str, Any]) -> str:
    files, head = page.files(), report["answers"]["head"]
    scripts = [text for address, text in files.items() if address.endswith(".js")]
    styles = [text for address, text in files.items() if address.endswith(".css")]
    policy = page.policy(scripts=_hashes(scripts), styles=_hashes(styles))

    def inline(tag: re.Match[str]) -> str:
        script, sheet = tag.groups()
        return f"<script>{files[script]}</script>" if script else f"<style>{files[sheet]}</style>"

    title = f"{report['index']}, {report['first']} to {report['last']}"
    stamp = f"{title}. Journal position {head['position']}, head {head['hash']}"
    frame = (
        page.markup()
        .replace(
            "<title>kijun",
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n<title>{html.escape(title)}',
        )
        .replace('<p id="stamp">', f'<p id="stamp">{html.escape(stamp)}')
    )
    # The data goes in last, so that nothing in it is ever taken for a part of the frame.
    before, end, after = frame.partition("</footer>")
    # With no < in it, no name can end the element.
    data = msgspec.json.encode(report).decode().replace("<", "\\u003c")
    holder = f'\n<script type="application/json" id="report">{data}</script>'
    return page.TAG.sub(inline, before) + end + holder + page.TAG.sub(inline, after)


def _hashes(texts: Iterable[str]) -> str:
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in texts)
    return " ".join(f"'sha256-{digest}'" for digest in digests)
