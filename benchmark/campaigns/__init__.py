"""Many runs: what to run, where to run it, and the store of results."""
