"""Incremental solving: PySAT's interface, the search behind it, and replaying what it was asked."""
