"""Proofs with plants: a tree over depots and supply plans, whose nodes are plain problems."""
