"""Running the service: its socket, its log, and a clean stop."""

import contextlib
import logging
import signal
import socket
import sys
from collections.abc import Iterator
from types import FrameType

import structlog
import uvicorn

from ...domain.errors import Refused
from ..book import Book
from ..logs import log
from . import limits
from .access import Access
from .app import application
from .desk import Desk
from .lanes import Lanes


class Server(uvicorn.Server):
    """It listens from the moment that it is made. `run` serves until a signal or `stop`."""

    def __init__(self, location: str, host: str, port: int, access: Access) -> None:
        lanes = Lanes()
        with contextlib.ExitStack() as opened:
            book = opened.enter_context(
                Book.open(location, read_only=not access.writable, progress=lanes.progress)
            )
            opened.callback(lanes.close)
            self._socket = opened.enter_context(_listen(host, port))
            self.desk = Desk(book, lanes, access)
            config = uvicorn.Config(
                application(self.desk),
                interface="asgi3",
                lifespan="on",
                ws="none",
                log_config=None,
                access_log=False,
                server_header=False,
                timeout_graceful_shutdown=limits.STOP_SECONDS,
            )
            super().__init__(config)
            self._opened = opened.pop_all()
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}"

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        with self._opened:
            log("serving", url=self.url, book=self.desk.book.location, writable=self.desk.access.writable)
            super().run([self._socket])
        log("stopped")

    def stop(self) -> None:
        """Take no more requests, end the streams and drop the replays. An append under way finishes."""
        self.desk.lanes.stopping.set()
        self.should_exit = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # uvicorn's own would raise the signal again afterwards, and so die with the book still open.
        self.force_exit = self.should_exit and sig == signal.SIGINT
        self.stop()


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise Refused(f"cannot listen on {host} port {port}: {cause}") from None
    # Connections inherit it. Without it, a body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextlib.contextmanager
def logging_as_json() -> Iterator[None]:
    """One JSON object a line on standard error, uvicorn's own warnings included."""
    stamps: list[structlog.typing.Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso"),
        structlog.processors.format_exc_info,
    ]
    render = structlog.processors.JSONRenderer()
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processor=render, foreign_pre_chain=stamps))
    logging.getLogger().addHandler(handler)
    structlog.configure([*stamps, render], logger_factory=structlog.WriteLoggerFactory(sys.stderr))
    try:
        yield
    finally:
        structlog.reset_defaults()
        logging.getLogger().removeHandler(handler)
