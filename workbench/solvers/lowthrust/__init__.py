"""Low-thrust trajectories: quick estimates, the indirect method and the direct method."""
