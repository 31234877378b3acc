"""A tournament: several kinds of restart schedule are each tuned alike, and then ranked on held-out formulas."""
