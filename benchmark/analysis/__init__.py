"""Judging stored runs: references, gaps, summaries, significance and regressions."""
