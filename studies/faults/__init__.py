"""Studies under crashes, outages, lost workers and short memory."""
