"""The compiled code, one technique a file. `search.py` is the place to start reading."""
