"""The circular restricted three-body problem: periodic orbits, stability and landing."""
