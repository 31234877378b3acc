"""Restart rules that users write in Python.

`reading.py` takes a file or a function, `compiler/` turns it into a program, and `machine/` runs that program for
the kernel. A program does what Python would do, or stops with the line at which it cannot.
"""
