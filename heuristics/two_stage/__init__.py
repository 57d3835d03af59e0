"""`two-stage`: the practitioner's baseline, which first locates and then routes."""
