"""Brings what earlier releases stored up to date, as it is opened. No other module knows the older formats."""
