"""Packing a store into one file for a referee, and checking one again."""
