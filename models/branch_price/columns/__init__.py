"""Column generation: which search for routes comes next, at which prices, and when it ends."""
