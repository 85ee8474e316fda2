"""A drive's page and summary."""
