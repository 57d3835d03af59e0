"""`branch-price`: branch-cut-and-price on a set-partitioning model over routes."""
