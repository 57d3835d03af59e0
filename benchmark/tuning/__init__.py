"""Searching a method's parameters, and testing the best on other instances."""
