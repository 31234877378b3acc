"""The solvers that can be tuned."""
