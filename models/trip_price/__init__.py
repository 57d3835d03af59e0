"""`trip-price`: branch-cut-and-price over vehicles' days, which it chains from listed trips."""
