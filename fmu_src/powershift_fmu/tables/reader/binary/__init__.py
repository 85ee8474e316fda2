"""Readers of binary formats. Each imports its library only once it is used."""
