"""MILP solvers behind one call. Each runs as a child process, so that it can always be stopped."""
