"""From runs to a verdict: probe, race, validate, test."""
