"""Restart rules that users write in Python: reading such a file, and compiling its function."""
