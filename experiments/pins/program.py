"""A stand-in for a user's program, for the pinned cases of `solver=command`.

It gives every customer a vehicle of its own, and orders the routes by a digest of everything that it was told. Any
change to the arguments or to the files that veabc writes for a program therefore changes the pinned result.

Usage: program.py CUSTOMERS OUTPUT ARGUMENT...   An OUTPUT of "-" means standard output.
"""

import hashlib
import sys
from pathlib import Path

if __name__ == "__main__":
    customers, output, *arguments = sys.argv[1:]
    told = b"\n".join(Path(word).read_bytes() if Path(word).is_absolute() else word.encode() for word in arguments)
    order = sorted(range(1, int(customers) + 1), key=lambda customer: hashlib.sha256(b"%d" % customer + told).digest())
    text = "".join(f"Route #{number}: {customer}\n" for number, customer in enumerate(order, start=1))
    if output == "-":
        print(text, end="")
    else:
        Path(output).write_text(text)
