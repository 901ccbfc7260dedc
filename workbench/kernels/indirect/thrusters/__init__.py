"""Real thrusters in the indirect method: the choice of mode, its equations and the cut-off."""
