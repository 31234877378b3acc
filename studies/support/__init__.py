"""What the studies share: formulas, ledgers of runs, and output."""
