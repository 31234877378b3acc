"""Judging the tuner in virtual time, on recorded runs and on made-up costs."""
