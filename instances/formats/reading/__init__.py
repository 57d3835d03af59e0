"""From a user's files or DataFrames to an instance: what each is, and how they fit together."""
