"""The perturbations, each of which changes the solution by removals and insertions."""
