"""Other tuners on the virtual clock. Their own CPU time is not charged, and they keep no formulas back for a test."""
