"""The indirect method: from no guess to a verified solution of Pontryagin's conditions."""
