"""Symmetry breaking: clauses that keep at least one model of each class of symmetric ones.

Literals are numbered as in the kernel, and a symmetry is an array with the image of each literal.
"""
