"""Flags the trials that had more or less computing time than their setting specified."""

import json
import math

import numpy as np
import pandas as pd

# A trial has overrun if it passes its time limit by more than both this share and this many seconds.
OVERRUN_SHARE = 0.05
OVERRUN_SECONDS = 0.1
# Processor time counts as different from wall-clock time if they differ by more than both of these.
UNEVEN_SHARE = 0.25
UNEVEN_SECONDS = 0.25
# Each meaning completes a sentence that starts with "they", the flagged trials.
FLAGS = {
    "timeout": "were ended by `timeout`",
    "overran": f"passed their time_limit by more than {OVERRUN_SHARE:.0%} and {OVERRUN_SECONDS} s",
    "threads": "used more than one core",
    "starved": "had the processor for only part of their time (suspended, waiting, or sharing a core)",
}


def time_limits(trials: pd.DataFrame) -> pd.Series:
    """Return each trial's time limit in seconds, or NaN if its solver had none."""
    given = {text: json.loads(text).get("time_limit") for text in trials["parameters"].unique()}
    limits = {text: limit if type(limit) in (int, float) and limit > 0 else math.nan for text, limit in given.items()}
    return trials["parameters"].map(limits).astype(float)


def with_timing_flags(trials: pd.DataFrame) -> pd.DataFrame:
    """Add `timing_flag`, the first of FLAGS that applies, and `overran`, for a trial that took more than it may."""
    wall = trials["seconds"]
    cpu = trials["cpu_seconds"]
    limit = time_limits(trials)
    allowed = limit + np.maximum(OVERRUN_SHARE * limit, OVERRUN_SECONDS)
    tolerance = np.maximum(UNEVEN_SHARE * wall, UNEVEN_SECONDS)
    applies = {
        "timeout": trials["cut_at_seconds"].notna(),
        "overran": wall > allowed,
        "threads": cpu > wall + tolerance,
        "starved": cpu < wall - tolerance,
    }
    flag = pd.Series([None] * len(trials), trials.index, dtype=object)
    for name in reversed(FLAGS):
        flag[applies[name]] = name
    overran = applies["timeout"] | applies["overran"] | (applies["threads"] & (cpu > allowed))
    return trials.assign(timing_flag=flag, overran=overran)
