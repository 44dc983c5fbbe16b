"""A report: the audit page with its answers, as one HTML file that needs no server."""

from .contents import gather
from .markup import markup

__all__ = ["gather", "markup"]
