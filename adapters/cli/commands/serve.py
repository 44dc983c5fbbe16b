"""kijun serve"""

import os
import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ....domain.errors import Refused
from ... import extras
from ..options import READING, Reading, whole


def serve(
    *,
    host: Annotated[
        str, Parameter(metavar="ADDRESS", help="By default 127.0.0.1. Any other needs a token.")
    ] = "127.0.0.1",
    port: Annotated[
        int, Parameter(metavar="NUMBER", converter=whole, help="By default 8000. 0 takes any that is free.")
    ] = 8000,
    write: Annotated[
        bool, Parameter(help="Take appends and ticks from those whose token may write.")
    ] = False,
    tokens_file: Annotated[
        str | None, Parameter(metavar="FILE", help="One NAME:read:SECRET or NAME:write:SECRET a line.")
    ] = None,
    allow_host: Annotated[
        tuple[str, ...], Parameter(metavar="NAME", help="A host name to answer to. May be repeated.")
    ] = (),
    reading: Reading = READING,
) -> None:
    """Serve the book over HTTP: the audit page at / and JSON under /v1.

    It is read-only and for this machine alone unless told otherwise. Tokens come from the variable
    KIJUN_TOKENS or from a file. Requests are logged to standard error as JSON.

    Examples:
        kijun serve
        kijun serve --port 8080 --write --tokens-file tokens.txt
    """
    extras.require("serve", "kijun serve")
    from ...service.access import VARIABLE, Access, read_tokens  # slow to load
    from ...service.server import Server, logging_as_json

    # The file's name stays out of the message, in case it is a token that was given by mistake.
    if tokens_file is not None and not os.path.exists(os.path.expanduser(tokens_file)):  # noqa: PTH110, PTH111
        raise Refused("--tokens-file names no file. A token itself never goes on the command line")
    tokens = read_tokens(os.environ.get(VARIABLE), Path(tokens_file).expanduser() if tokens_file else None)
    server = Server(reading.book, host, port, Access.of(host, allow_host, tokens, write=write))
    print(server.url, flush=True)
    # Replays hold the interpreter in turn, and short turns keep quick requests quick beside them.
    sys.setswitchinterval(0.001)
    with logging_as_json():
        server.run()
