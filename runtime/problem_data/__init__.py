"""An instance as the methods search it, and what follows from it without a search."""
