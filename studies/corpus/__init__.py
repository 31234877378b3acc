"""Many kinds of formula, on which the default policy is tuned and the shipped selector trained and judged."""
