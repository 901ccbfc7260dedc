"""The formats that a publisher or a standard lays down, one module each."""
