"""What every method is given: the instance as arrays, its run, compilation and child processes."""
