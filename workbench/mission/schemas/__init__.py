"""One module a study, with the keys that its missions take."""
