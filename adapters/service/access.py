"""Who may ask what: bearer tokens, and the names by which the service may be addressed."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from attrs import field, frozen

from ...domain.errors import Problem, Refused

VARIABLE = "KIJUN_TOKENS"

_NAME = re.compile(r"[^\s:,\x00-\x1f\x7f\ud800-\udfff]{1,64}")
_SECRET = re.compile(r"[A-Za-z0-9._~+/=-]{20,512}")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::\d{1,5})?")
_FILE_BYTES = 1 << 20


@frozen
class Token:
    """Only the secret's digest is kept, so that every comparison takes equally long."""

    name: str
    may_write: bool
    digest: bytes = field(repr=False)


@frozen
class Access:
    """`names` are the host names that the service answers to. Where `open`, reading needs no token."""

    tokens: Sequence[Token]
    names: frozenset[str]
    open: bool
    writable: bool

    @classmethod
    def of(cls, host: str, allowed: Iterable[str], tokens: Sequence[Token], *, write: bool) -> "Access":
        """Refuses any setting that would show the book to a network, or take a write, from just anyone."""
        names = {_allowed_name(name) for name in allowed}
        local = _is_loopback(host) and not names
        if write and not any(token.may_write for token in tokens):
            raise Refused(f"--write needs a token that may write: {_HOW.format(role='write')}")
        if not (local or tokens):
            what = "--allow-host" if _is_loopback(host) else f"serving on {host}"
            raise Refused(
                f"{what} reaches beyond this machine, so it needs a token: {_HOW.format(role='read')}"
            )
        is_open = local and all(token.may_write for token in tokens)
        return cls(tokens, frozenset({"localhost", host.lower(), *names}), is_open, write)

    def answers_to(self, host_header: str) -> bool:
        """A hostile page can point its own name at our address, but cannot pass for the address itself."""
        name = _host_name(host_header)
        return name is not None and (name in self.names or _address(name) is not None)

    def bearer(self, authorization: str) -> Token | None:
        scheme, _, secret = authorization.strip().partition(" ")
        digest = _digest(secret.strip())
        found = [token for token in self.tokens if hmac.compare_digest(token.digest, digest)]
        return found[0] if found and scheme.lower() == "bearer" else None


_HOW = f"set {VARIABLE} to NAME:{{role}}:SECRET, or put that line in a file and give --tokens-file"


def read_tokens(variable: str | None, file: Path | None) -> list[Token]:
    """NAME:ROLE:SECRET, one a line or parted by commas. No message repeats any of it: it may be a secret."""
    tokens: list[Token] = []
    problems = []
    for source, text in ((VARIABLE, variable or ""), (str(file), _text(file) if file else "")):
        for number, line in enumerate(text.splitlines(), 1):
            for spelt in filter(str.strip, line.partition("#")[0].split(",")):
                try:
                    tokens.append(_token(spelt, tokens))
                except ValueError as error:
                    problems.append(Problem(str(error), source, number))
        if source != VARIABLE and file and not re.search(r"^\s*[^#\s]", text, re.MULTILINE):
            problems.append(Problem("it holds no token", source))
    if problems:
        raise Refused(*problems)
    return tokens


def _token(spelt: str, earlier: Sequence[Token]) -> Token:
    parts = [part.strip() for part in spelt.split(":")]
    if len(parts) != 3 or parts[1].lower() not in ("read", "write") or not _NAME.fullmatch(parts[0]):
        raise ValueError(
            "a token is written NAME:read:SECRET or NAME:write:SECRET, with no space in its name"
        )
    name, role, secret = parts
    if not _SECRET.fullmatch(secret):
        raise ValueError("a secret is 20 to 512 letters, digits and ._~+/=-: try `openssl rand -hex 24`")
    if any(token.digest == _digest(secret) for token in earlier):
        raise ValueError("two tokens have the same secret, so the book could not tell who acted")
    return Token(name, role.lower() == "write", _digest(secret))


def _text(file: Path) -> str:
    try:
        with file.open("rb") as opened:
            data = opened.read(_FILE_BYTES + 1)
        if len(data) > _FILE_BYTES:
            raise Refused(Problem("a file of tokens is limited to 1 MiB", str(file)))
        # Windows PowerShell's `>` saves UTF-16.
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise Refused(Problem(f"the tokens cannot be read: {error.strerror}", str(file))) from None
    except UnicodeError:
        raise Refused(Problem("save the tokens as UTF-8", str(file))) from None


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def _allowed_name(given: str) -> str:
    if (name := _host_name(given)) is None:
        raise Refused(f"--allow-host takes one host name, such as index.example.com, not {given[:60]!r}")
    return name


def _host_name(header: str) -> str | None:
    found = _HOST.fullmatch(header.strip().lower())
    return found[1] or found[2] if found else None


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"
