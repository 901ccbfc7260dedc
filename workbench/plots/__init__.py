"""Results as HoloViews objects: no widgets, no solving."""
