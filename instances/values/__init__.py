"""Single values of an instance: their checks, matrices, times, units and names."""
