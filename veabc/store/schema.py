"""The columns of each kind of file in a results folder. docs/results-format.md describes them."""

import pyarrow as pa

# Increase this with any change that an older release would misread. old_formats.py keeps earlier versions readable.
# A new format may append columns, but no fields inside a column, so that pandas can read a folder of mixed formats.
FORMAT_VERSION = 4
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
_RESOURCES_PROOF_AND_LOG = {
    "cpu_seconds": pa.float64(),
    "peak_megabytes": pa.float64(),
    "cut_at_seconds": pa.float64(),
    "proved": pa.bool_(),
    "fewest_vehicles_bound": pa.int32(),
    "distance_bounds": _NUMBERS,
    "log": pa.string(),
}

# `rules` holds the constraints, and `objective_code` is a digest of the code of any objectives of the user's own.
_OBJECTIVES_AND_CONSTRAINTS = dict.fromkeys(["objectives", "objective_code", "rules"], pa.string())
# This has an entry for each objective for which the points of `front` or `trace` have no field, with a value per point.
_FURTHER_VALUES = pa.list_(pa.struct({"objective": pa.string(), "values": _NUMBERS}))
_SNAPSHOT = pa.struct({"seconds": pa.float64(), "evaluations": pa.int64(), "values": pa.list_(_NUMBERS)})

# The key is the subfolder that holds the files. Columns are in the order in which the formats added them.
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
        | _RESOURCES_PROOF_AND_LOG
        | _OBJECTIVES_AND_CONSTRAINTS
        | {"front_values": _FURTHER_VALUES, "trace_values": _FURTHER_VALUES, "distance_precision": pa.float64()}
        | {"snapshots": pa.list_(_SNAPSHOT)}
    ),
    "failures": pa.schema(
        _IDENTITY
        | {"error": pa.string(), "traceback": pa.string(), "finished": _TIME}
        | {"log": pa.string(), "repeat": pa.string()}
        | _OBJECTIVES_AND_CONSTRAINTS
    ),
    "experiments": pa.schema(
        _IDENTITY
        | {"setting": pa.string(), "own_best_vehicles": pa.float64(), "own_best_distance": pa.float64()}
        | _OBJECTIVES_AND_CONSTRAINTS
    ),
    "instances": pa.schema(
        {"instance_digest": pa.string(), "capacity": pa.float64(), "fleet": pa.int64(), "ids": pa.list_(pa.string())}
        | dict.fromkeys(("demand", "ready", "due", "service", "coordinates", "distance", "travel_time"), _NUMBERS)
        | {"degrees": pa.bool_(), "pace": pa.float64(), "place_names": pa.list_(pa.string())}
        # `clock` is JSON.
        | {"name": pa.string(), "clock": pa.string(), "epoch": pa.float64(), "tick": pa.float64()}
        | {"details": pa.list_(pa.struct({"heading": pa.string(), "cells": pa.list_(pa.string())})), "saved": _TIME}
    ),
}
OBJECTIVE_AND_CONSTRAINT_COLUMNS = list(_OBJECTIVES_AND_CONSTRAINTS)
# These columns say which trial a row is about. Trials, failures and experiments all have them.
IDENTITY_COLUMNS = [*_IDENTITY, *OBJECTIVE_AND_CONSTRAINT_COLUMNS]
