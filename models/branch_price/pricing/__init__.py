"""Searches for routes by their reduced cost: labelling, arc fixing and enumeration."""
