"""`branch-cut`: a search over depot sets, with lazy cuts in SCIP."""
