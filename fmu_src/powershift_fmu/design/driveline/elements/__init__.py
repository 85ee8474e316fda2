"""A file for each kind of element: all that describes it, and its share of the model's layout."""

from ..part import Part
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

# Their order is part of a driveline's identity, and that in which redundant elements take a load.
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

KINDS: dict[str, type[Part]] = {kind.table: kind for file in ELEMENTS for kind in file.KINDS}
TABLES = {table: kind.keys for table, kind in KINDS.items()}

GEARING = tuple(table for table, kind in KINDS.items() if kind.is_gearing)
FRICTION = tuple(table for table, kind in KINDS.items() if kind.is_friction)
LOCKING = tuple(table for table, kind in KINDS.items() if kind.is_locking)  # what a gear can list
SWITCHED = tuple(table for table in LOCKING if KINDS[table].inputs)  # what a controller closes
CARRYING = tuple(table for table, kind in KINDS.items() if kind.carries_the_drive)
RIGID_IN_A_GEAR = tuple(table for table, kind in KINDS.items() if kind.is_rigid_in_a_gear)
RIGID_IN_A_RUN = tuple(table for table, kind in KINDS.items() if kind.is_rigid_in_a_run)

LIST_DEPTHS = {key: depth for keys in TABLES.values() for key, depth in keys.list_depths.items()}
TRACES = tuple(dict.fromkeys(trace for kind in KINDS.values() for trace in kind.traces))
LIMITS = {  # and the tables that count towards each
    limit: tuple(table for table, kind in KINDS.items() if kind.limit == limit)
    for limit in (kind.limit for kind in KINDS.values())
}
