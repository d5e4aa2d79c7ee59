"""The columns of each kind of file in a results folder. docs/results-format.md describes them."""

import pyarrow as pa

# Raise this with any change that an older release would misread, and keep reading every earlier version.
# A change may only add columns, and none inside another: that is what lets pandas read a folder of mixed versions.
FORMAT_VERSION = 3
FORMAT_KEY = b"veabc_format"

_TIME = pa.timestamp("ms", tz="UTC")
_NUMBERS = pa.list_(pa.float64())
_IDENTITY = {
    "trial_id": pa.string(),
    "instance": pa.string(),
    "customers": pa.int32(),
    "solver": pa.string(),
    "seed": pa.int64(),
    "rounding": pa.string(),
    "benchmark": pa.string(),
    "instance_digest": pa.string(),
}
_SOLUTION = pa.struct(
    {
        "vehicles": pa.int32(),
        "distance": pa.float64(),
        "waiting": pa.float64(),
        "routes": pa.list_(pa.list_(pa.int32())),
        "exceeds_fleet": pa.bool_(),
    }
)
_TRACE_POINT = pa.struct(
    {"seconds": pa.float64(), "iteration": pa.int64(), "vehicles": pa.int32(), "distance": pa.float64()}
)
_OPERATOR = pa.struct({"operator": pa.string(), "uses": pa.int64(), "successes": pa.int64()})
_SINCE_FORMAT_2 = {
    "cpu_seconds": pa.float64(),
    "peak_megabytes": pa.float64(),
    "cut_at_seconds": pa.float64(),
    "proved": pa.bool_(),
    "fewest_vehicles_bound": pa.int32(),
    "distance_bounds": _NUMBERS,
    "log": pa.string(),
}

# What was sought, and under which rules.
_TERMS_SINCE_FORMAT_3 = dict.fromkeys(["objectives", "objective_code", "rules"], pa.string())
# For the objectives that the points of `front` or `trace` have no field for: a value for each of those points.
_FURTHER_VALUES = pa.list_(pa.struct({"objective": pa.string(), "values": _NUMBERS}))

# By the name of the subfolder that holds them.
SCHEMAS = {
    "trials": pa.schema(
        _IDENTITY
        | {
            "parameters": pa.string(),
            "code_version": pa.string(),
            "seconds": pa.float64(),
            "iterations_done": pa.int64(),
            "evaluations": pa.int64(),
            "front": pa.list_(_SOLUTION),
            "trace": pa.list_(_TRACE_POINT),
            "operators": pa.list_(_OPERATOR),
            "versions": pa.string(),
            "commit": pa.string(),
            "cpu": pa.string(),
            "finished": _TIME,
        }
        | _SINCE_FORMAT_2
        | _TERMS_SINCE_FORMAT_3
        | {"front_values": _FURTHER_VALUES, "trace_values": _FURTHER_VALUES, "distance_precision": pa.float64()}
    ),
    "failures": pa.schema(
        _IDENTITY
        | {"error": pa.string(), "traceback": pa.string(), "finished": _TIME}
        | {"log": pa.string(), "repeat": pa.string()}
        | _TERMS_SINCE_FORMAT_3
    ),
    "experiments": pa.schema(
        _IDENTITY
        | {"setting": pa.string(), "own_best_vehicles": pa.float64(), "own_best_distance": pa.float64()}
        | _TERMS_SINCE_FORMAT_3
    ),
    "instances": pa.schema(
        {"instance_digest": pa.string(), "capacity": pa.float64(), "fleet": pa.int64(), "ids": pa.list_(pa.string())}
        | dict.fromkeys(("demand", "ready", "due", "service", "coordinates", "distance", "travel_time"), _NUMBERS)
        | {"degrees": pa.bool_(), "pace": pa.float64(), "place_names": pa.list_(pa.string())}
        # Since format 3. `clock` is JSON.
        | {"name": pa.string(), "clock": pa.string(), "epoch": pa.float64(), "tick": pa.float64()}
        | {"details": pa.list_(pa.struct({"heading": pa.string(), "cells": pa.list_(pa.string())})), "saved": _TIME}
    ),
}
TERM_COLUMNS = list(_TERMS_SINCE_FORMAT_3)
IDENTITY_COLUMNS = [*_IDENTITY, *TERM_COLUMNS]
