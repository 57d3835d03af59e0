"""What a search leaves behind, so that its bound can be checked without it."""
