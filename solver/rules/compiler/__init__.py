"""Compiling a rule's functions, from their syntax trees, to a program for the machine."""
