"""General numerics: the integrator, piecewise polynomials, linear algebra, vectors and lanes."""
