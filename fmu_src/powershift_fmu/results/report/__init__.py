"""A run's description, and that as one HTML file that opens offline.

A result describes its `page`; `html` fills the template with that, and packs the `samples` in.
"""
