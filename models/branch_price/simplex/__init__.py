"""A simplex method for the master, which is small, degenerate and solved thousands of times.

No proof rests on its accuracy, since each bound is worked out from its duals alone.
"""
