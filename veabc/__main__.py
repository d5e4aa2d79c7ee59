"""Lets `python -m veabc` do the same as the `veabc` command."""

import sys

from veabc.cli.main import main

sys.exit(main())
