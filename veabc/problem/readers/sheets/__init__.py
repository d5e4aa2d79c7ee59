"""The first stage of reading: turn bytes into sheets of cells, and cells into numbers."""
