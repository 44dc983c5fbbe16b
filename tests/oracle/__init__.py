"""A second calculation of every built-in index: slow, plain, and in exact fractions.

It was written from the rules alone and shares only the event classes with the engine, so that a
mistake has to be made twice to go unnoticed. It takes valid, complete input: no weight files,
holdings, restated closes or definitions of a user's own.
"""

from .replay import Close, replay

__all__ = ["Close", "replay"]
