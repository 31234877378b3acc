"""Families of formulas: finding them, generating them, and splitting them."""
