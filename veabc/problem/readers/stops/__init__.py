"""The second stage, for a table with a row for each place: from its cells to a draft."""
