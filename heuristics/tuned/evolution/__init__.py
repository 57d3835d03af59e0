"""A population of solutions, whose children take routes from two parents."""
