"""A database's failures as `StoreError`, with nothing in them that could hold a password."""

from collections.abc import Iterable
from types import TracebackType

from eventsourcing.domain import EventSourcingError

from ...domain.errors import Refused, StoreError


class Failures:
    """A context in which a driver's errors become `StoreError`. Reusable, and safe between threads."""

    def __init__(self, location: str, driver_error: type[Exception], secrets: Iterable[str] = ()) -> None:
        self._location = location
        self._caught = (driver_error, EventSourcingError, OSError)
        self._secrets = [secret for secret in secrets if secret]

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        if not isinstance(error, self._caught):
            return
        cause = " ".join(str(error).split()) or type(error).__name__
        for secret in self._secrets:
            cause = cause.replace(secret, "***")
        failure = StoreError(f"{self._location}: {cause}")
        try:
            raise failure from None
        finally:
            # The driver's own error keeps its connection, and with it the password.
            failure.__context__ = None


def damaged(position: int, cause: str) -> StoreError:
    """The error for an entry that cannot be used."""
    return StoreError(f"the journal is damaged at entry {position}: {cause}. Run `kijun audit`")


def newer(what: str) -> Refused:
    """The refusal of something that only a later version can read."""
    return Refused(f"{what}, so a newer kijun wrote it: upgrade kijun to read it")
