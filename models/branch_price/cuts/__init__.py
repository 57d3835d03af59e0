"""Searches for rows that every solution keeps, and that a fractional one breaks."""
