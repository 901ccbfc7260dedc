"""One module a study: each joins a mission, the sky and a solver."""
