"""What the kernel does before and after each call of an incremental solver. Start at `session.py`."""
