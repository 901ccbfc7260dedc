"""One module a study, each with `figures(result)`."""
