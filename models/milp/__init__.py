"""The models that are written out in full, in PuLP."""
