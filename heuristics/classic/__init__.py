"""The thesis's algorithm, with none of the tuned method's additions."""
