"""The solver's answers, speed and size, and fixed policies on it."""
