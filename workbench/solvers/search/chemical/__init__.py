"""Global searches for chemical routes."""
