"""Thrusters and launchers: those known by name, with their sources, and the user's own tables."""
