"""Choosing a policy for a formula from its features."""
