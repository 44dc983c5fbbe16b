"""kijun run load"""

from typing import Annotated

from cyclopts import Parameter

from ...adapters.cli.options import SHOWING, Showing, whole
from ...domain.errors import Refused

# Beyond this the service's own limit on waiting requests turns some away.
_MOST_CLIENTS = 200


def load(
    *,
    clients: Annotated[int, Parameter(metavar="NUMBER", converter=whole, help="By default 32.")] = 32,
    seconds: Annotated[int, Parameter(metavar="NUMBER", converter=whole, help="By default 60.")] = 60,
    showing: Showing = SHOWING,
) -> int:
    """Start the service on a made-up book, and let many clients read and write at once on loopback.

    It must show no error, no lost or doubled entry, and an audit that passes. Needs the serve extra.

    Examples:
        kijun run load
        kijun run load --clients 8 --seconds 5
    """
    from .trial import trial  # slow to load

    if not (0 < clients <= _MOST_CLIENTS and 0 < seconds <= 3600):
        raise Refused(f"give 1 to {_MOST_CLIENTS} clients, and 1 to 3,600 seconds")
    return showing.show(trial(clients, seconds))
