"""The optional extras, and what to say where one is missing."""

import shlex
from importlib.util import find_spec

from ..domain.errors import Refused

# Each extra's modules, and its requirements as pyproject.toml has them. Messages name those, since
# kijun is on no registry and pip would take its name for another project's.
EXTRAS = {
    "postgres": (("psycopg", "psycopg_pool"), ("psycopg[binary,pool]>=3.3",)),
    "serve": (("litestar", "uvicorn"), ("litestar>=2.25,<3", "uvicorn>=0.40")),
    "dask": (("distributed",), ("distributed>=2026.1",)),
}


def require(extra: str, what: str) -> None:
    modules, requirements = EXTRAS[extra]
    if not all(map(find_spec, modules)):
        raise Refused(f"{what} needs the {extra} extra: pip install {shlex.join(requirements)}")
