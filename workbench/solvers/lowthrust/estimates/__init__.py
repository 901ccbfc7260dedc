"""Closed-form estimates of low-thrust delta-v, and screening targets by them."""
