"""The bundled benchmark instances, with their best-known values and Pareto fronts."""
