"""The first stage: from bytes to sheets of cells, and from cells to numbers."""
