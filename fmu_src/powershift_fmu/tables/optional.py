"""The library that only the `mdf` extra installs."""

from typing import Any

from ..model.kit.errors import PowershiftError


def import_asammdf() -> Any:
    try:
        import asammdf
    except ImportError:
        problem = 'MDF files need the library asammdf: pip install "powershift-fmu[mdf]"'
        raise PowershiftError(f"{problem}, or pip install asammdf") from None
    return asammdf
