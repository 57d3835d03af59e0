"""Figures: their style, their fonts, and the plots of a report."""
