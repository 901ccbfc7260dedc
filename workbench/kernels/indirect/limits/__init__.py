"""The conditions that the limits on the launch and on the distance from the Sun add."""
