"""A run's page as one HTML file that opens offline."""
