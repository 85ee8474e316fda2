"""The files that users take away: FMUs in Python and in C, and the SSP."""
