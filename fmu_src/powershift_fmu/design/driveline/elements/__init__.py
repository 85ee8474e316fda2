"""A file for each kind of element: the keys of its table, and its share of the model's layout."""

from . import (
    clutches,
    converters,
    dogs,
    dynamometers,
    flanges,
    freewheels,
    gearing,
    shafts,
    springs,
    variators,
)

ELEMENTS = (
    shafts,
    gearing,
    clutches,
    freewheels,
    dogs,
    variators,
    dynamometers,
    springs,
    converters,
    flanges,
)

# Their order is part of a driveline's identity, and that in which redundant elements take a load.
TABLES = {table: keys for element in ELEMENTS for table, keys in element.TABLES.items()}
