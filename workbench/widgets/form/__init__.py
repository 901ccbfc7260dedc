"""The form of a mission, derived from its schema, and the box that completes an asteroid's name."""
