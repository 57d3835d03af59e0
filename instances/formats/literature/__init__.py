"""The instance files of the research literature."""
