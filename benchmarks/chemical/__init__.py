"""Chemical routes: speed against a peer, and optimality against differential evolution."""
