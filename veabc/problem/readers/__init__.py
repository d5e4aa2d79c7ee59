"""Read files, workbooks, arrays and DataFrames into a checked Instance.

`reading.py` takes an instance through these stages:

1. `files.py` picks a file's reader by its content.
2. `sheets/` turns bytes, workbooks and DataFrames into cells, so that all are read with the same tolerance.
3. `stops/` or `vrplib/` makes a draft from the cells, which has the numbers with their lines and units.
4. `matrices/` puts any matrices into the order of the stops.
5. `checks/` tests the draft and makes an Instance of it, and `summary.py` tells the user how the file was read.
"""
