from services import recorded, service, writable  # noqa: F401
