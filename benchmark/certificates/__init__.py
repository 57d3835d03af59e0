"""Lower bounds that a stranger can check: how they are written, and their checker."""
