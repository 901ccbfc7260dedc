"""What an analyst reports of a flight: its propulsion, cautions, conjunctions and events."""
