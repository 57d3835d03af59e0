"""File formats of instances and solutions."""
