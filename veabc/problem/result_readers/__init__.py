"""Readers of solutions that were found elsewhere: their routes, or only their objective values."""
