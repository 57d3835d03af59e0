"""Every rule but the capacities, inside the local search.

A search without such rules has None for its `Rich` state, and Numba compiles each function that
takes one to nothing. So the search is compiled in two variants, and the plain one pays nothing.
"""
