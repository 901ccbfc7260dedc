"""Results side by side: what tells them apart, and their plots in a row on common scales."""
