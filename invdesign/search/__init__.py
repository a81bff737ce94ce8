"""Root-finding, constrained and Pareto search, yield and refinement, on any model."""
