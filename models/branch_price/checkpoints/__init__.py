"""Keeps the open search in a checkpoint, and goes on from one."""
