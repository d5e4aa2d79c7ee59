"""Turns tables into text, with one module for each output format. `cells.py` writes the values for them all."""
