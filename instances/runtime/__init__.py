"""What a method is given for one run: its parameters, its limits and its clock."""
