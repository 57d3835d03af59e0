"""How inner loops are compiled, and the records that they keep their state in."""
