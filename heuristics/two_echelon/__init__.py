"""`aco-ils` with plants: supply plans are proposed on an estimate, and then raced."""
