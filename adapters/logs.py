"""The library's log, which stays silent until the host configures structlog."""

import sys


def log(event: str, /, *, level: str = "info", **fields: object) -> None:
    """Log to the `kijun` logger. Unconfigured, structlog would print among the data on standard output."""
    # A host that has not imported structlog has not configured it, and is spared the import.
    structlog = sys.modules.get("structlog")
    if structlog is not None and structlog.is_configured():
        getattr(structlog.get_logger("kijun"), level)(event, **fields)
