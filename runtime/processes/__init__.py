"""Child processes, and what is needed to leave nothing of them behind."""
