"""The plots of a flight against the date."""
