"""Tables whose columns are told by their headings: users' own, exports and DataFrames."""
