"""The estimate of a tour of fly-bys, and the steps of a beam search on it."""
