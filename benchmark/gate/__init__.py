"""The cost gate: it holds runs against a baseline."""
