"""The tables and kinds of value that several studies share."""
