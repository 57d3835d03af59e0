"""The linear program over routes: its rows, its duals as prices, and its integer form."""
