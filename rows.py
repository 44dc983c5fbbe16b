"""The rows of the tables that a book and a live session give, for a host's annotations."""

from .projections.adjustments import Adjustment
from .projections.check import Fault
from .projections.constituents import Constituent
from .projections.corrections import Correction
from .projections.indices import Listing
from .projections.journal import Line
from .projections.levels import Level
from .projections.live import LiveLevel
from .projections.reconciliation import Difference
from .projections.sectors import SectorWeight
from .projections.turnover import Turnover

__all__ = [
    "Adjustment",
    "Constituent",
    "Correction",
    "Difference",
    "Fault",
    "Level",
    "Line",
    "Listing",
    "LiveLevel",
    "SectorWeight",
    "Turnover",
]
