"""Lambert's problem, for one arc and for grids of dates."""
