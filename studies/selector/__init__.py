"""Training the shipped selector, and judging selectors."""
