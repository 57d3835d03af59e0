"""Single values of an instance: their checks, matrices, and times with their units."""
