"""What every method runs on: its data, its limits and clock, its compiler and its processes."""
