"""Preprocessing in the manner of SatELite (Eén and Biere 2005). `simplify.py` runs the techniques in turn."""
