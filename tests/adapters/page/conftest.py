from browsers import browser, tab, tabs  # noqa: F401
from services import recorded, service  # noqa: F401
