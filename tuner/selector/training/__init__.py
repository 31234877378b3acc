"""Training a selector: tune each family, run the policies, fit their costs."""
