"""Lets `python -m veabc` do the same as the `veabc` command."""

import os
import sys

# With -m, Python imports from the current folder first. In a results folder, no file is meant to be imported.
if os.path.isdir("trials") and sys.path[0] == os.getcwd():
    del sys.path[0]

from veabc.cli.main import main

sys.exit(main())
