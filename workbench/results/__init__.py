"""The datasets that studies return: building, verifying, saving, loading and exporting."""
