"""The entry point of the driver process.

It is separate from `driver.py` so that workers import the task's function instead of unpickling a copy of a script.
"""

import sys

from veabc.runner.ray_pool.driver import main

main(int(sys.argv[1]), sys.argv[2])
