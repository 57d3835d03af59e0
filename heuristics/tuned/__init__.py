"""The tuned ACO+ILS."""
