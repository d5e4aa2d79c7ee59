"""Read files, workbooks, arrays and DataFrames into a checked Instance. `reading.py` runs the stages in order."""
