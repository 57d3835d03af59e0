"""The formulation with a layer of edges for each depot, its relaxation and its cuts."""
