"""Array types, plane geometry and reproducible random numbers."""
