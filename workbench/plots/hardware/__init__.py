"""Plots of the thrusters and launchers that a mission may name."""
