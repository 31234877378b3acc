"""Whole studies on real families, with the clock taken from ticks and every run kept."""
