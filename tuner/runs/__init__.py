"""Making solver runs, wherever the workers are, and keeping them in one table."""
