"""Figures, with one module for each kind. They are plain matplotlib figures, and none needs a display."""
