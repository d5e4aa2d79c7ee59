"""The second stage of reading, for a table with a row for each stop: turn its cells into a draft."""
