"""Reasons, found without a search, why an instance has no solution."""
