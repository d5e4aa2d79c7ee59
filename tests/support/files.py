"""One small instance, in each format; and cases/, where each file has a peculiarity of some public one."""

from pathlib import Path

import openpyxl

ROWS = [
    ["0", "10", "10", "0", "5", "300", "0"],
    ["1", "12.5", "19", "2.25", "20", "90", "10"],
    ["2", "-4", "7", "3", "0", "150.5", "10"],
    ["3", "21", "3", "0", "100", "200", "10"],
]
HEADINGS = ["id", "x", "y", "demand", "ready", "due", "service"]
SOLOMON_HEADER = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME"


def table(rows=ROWS, headings=HEADINGS, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in [headings, *rows] if row)


def section(name, *columns):
    lines = [" ".join([str(int(row[0]) + 1), *(row[column] for column in columns)]) for row in ROWS]
    return "\n".join([f"{name}_SECTION", *lines, ""])


CSV = table()
SOLOMON = f"SMALL\n\nVEHICLE\nNUMBER     CAPACITY\n  2         9\n\nCUSTOMER\n{SOLOMON_HEADER}\n\n" + table(
    ROWS, [], "     "
)
VRPLIB = (
    "NAME : small\nTYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 2\nCAPACITY : 9\nSERVICE_TIME : 10\n"
    + "EDGE_WEIGHT_TYPE : EUC_2D\n"
    + section("NODE_COORD", 1, 2)
    + section("DEMAND", 3)
    + section("TIME_WINDOW", 4, 5)
    + "DEPOT_SECTION\n1\n-1\nEOF\n"
)


CASES = Path(__file__).with_name("cases")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
