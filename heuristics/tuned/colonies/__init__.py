"""The ants, which propose solutions."""
