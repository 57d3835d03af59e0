"""The thesis's two experiments, and the comparison with published costs."""
