"""The search tree: the order of its nodes, and how each is bounded, shrunk and split."""
