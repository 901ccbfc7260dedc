"""The search for tours: beams of estimates, then the whole flight by the indirect method."""
