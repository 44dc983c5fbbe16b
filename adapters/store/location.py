"""Where a database is: a file, memory or a PostgreSQL URL. No message here repeats a password."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from attrs import field, frozen

from ...domain.errors import Refused

MEMORY = ":memory:"
_DEFAULT_SCHEMA = "kijun"
_SCHEME = re.compile(r"\s*((?:[a-z][a-z0-9+._-]{1,30}:)+)//|\s*(postgres(?:ql)?:)/", re.IGNORECASE)
_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(?:([^@/?]*)@)?([^@?]*)(?:\?([^@]*))?", re.IGNORECASE)
_EXAMPLE = "postgresql://user:password@host:5432/database"
_SHOWN_OPTIONS = ("host", "port", "dbname", "user", "schema")


@frozen
class File:
    """An SQLite database. `path` is None in memory."""

    shown: str
    path: Path | None

    @property
    def address(self) -> str:
        return str(self.path or MEMORY)


@frozen
class Server:
    """A schema of a PostgreSQL database. `url` is what libpq is given."""

    shown: str
    schema: str
    url: str = field(repr=False)

    @property
    def address(self) -> str:
        return f"{self.url}{'&' if '?' in self.url else '?'}schema={self.schema}"


def locate(location: str | os.PathLike[str]) -> File | Server:
    """Read a path, `:memory:` or a URL, without touching what it names."""
    text = os.fspath(location) if isinstance(location, os.PathLike) else location
    if not isinstance(text, str) or not text or "\0" in text:
        raise Refused("the location must be a file's path, :memory: or a postgresql:// URL")
    if text == MEMORY:
        return File(MEMORY, None)
    if scheme := _SCHEME.match(text):
        return _server(text.strip(), (scheme[1] or scheme[2]).rstrip(":"))
    if re.search(r"(^|\s)password\s*=", text):
        raise Refused(f"a PostgreSQL database is given as a URL, such as {_EXAMPLE}")
    path = Path(text).expanduser() if text.startswith("~/") else Path(text)
    return File(text.encode(errors="backslashreplace").decode(), path.absolute())


def _server(text: str, scheme: str) -> Server:
    if not scheme.lower().startswith("postgres"):
        raise Refused(f"a {scheme}:// URL cannot be opened: give a file's path or a postgresql:// URL")
    parts = _URL.fullmatch(text)
    # Left to libpq, the tail of such a password would be taken for the host, and named in its errors.
    if parts is None:
        raise Refused(
            f"the URL is not of the form {_EXAMPLE}: in a password, write @ as %40, / as %2F and ? as %3F"
        )
    login, place = parts[1], parts[2]
    if re.search(r":(?!\d*(,|$))", re.sub(r"\[.*?\]", "", place.partition("/")[0])):
        raise Refused(f"the URL's port is not a number: its form is {_EXAMPLE}")
    options = [(option.partition("=")[0], option) for option in (parts[3] or "").split("&") if option]
    schema = unquote(dict(options).get("schema", _DEFAULT_SCHEMA).removeprefix("schema="))
    if not re.fullmatch(r"(?!pg_)[A-Za-z_][A-Za-z0-9_-]{0,62}", schema):
        raise Refused("a schema's name is up to 63 letters, digits, _ and -, and does not start with pg_")

    def url(who: str | None, kept: list[str]) -> str:
        return f"postgresql://{who + '@' if who else ''}{place}{'?' + '&'.join(kept) if kept else ''}"

    shown = url(login and login.partition(":")[0], [o for name, o in options if name in _SHOWN_OPTIONS])
    return Server(shown, schema, url(login, [option for name, option in options if name != "schema"]))
