"""Flying one leg with its tangents: arcs, their events, and the switches that unknowns set."""
