"""A mission as it is being edited, valid or not, by dotted key. Forms are built on it."""
