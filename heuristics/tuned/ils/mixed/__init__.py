"""Vehicle types, handling and the rules of access, inside the local search."""
