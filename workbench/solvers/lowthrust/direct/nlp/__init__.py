"""Sparse nonlinear programs for IPOPT, built with CasADi."""
