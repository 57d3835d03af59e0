"""What a column holds, by its heading, its unit and its cells."""
