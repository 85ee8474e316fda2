"""Works out a drive's shifts, consumption and problems from its signals."""
