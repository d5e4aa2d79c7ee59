"""Operators and objectives as users write them for `solver=paper`: sound ones, and ones with each kind of mistake."""

import os
import signal
import sys
import time

import numpy as np

import veabc

calls = []


@veabc.route_objective(join="sum")
def huge_and_negative(problem, route):
    return -1e200 * problem.distance[route[0], route[-1]]


@veabc.route_objective(join="max")
def tiny_load(problem, route):
    return 1e-200 * problem.demand[route].sum()


@veabc.route_objective(join="range")
def stops(problem, route):
    return len(route)


@veabc.route_objective(join="sum")
def in_python(problem, route):
    return sum(place * problem.demand[customer] for place, customer in enumerate([0, *route])) - 50


def whole(problem, routes):
    return sum(len(route) ** 2 for route in routes)


def slow_objective(problem, routes):
    calls.append(routes)
    time.sleep(0.01)
    return len(routes[0])


def relocate(problem, vector, random):
    """Moves a customer anywhere, also to a route of its own, and leaves empty routes everywhere."""
    padded = np.concatenate((np.zeros(2, np.int64), vector, np.zeros(2, np.int64)))
    origin = int(random[0] * len(padded))
    rest = np.concatenate((padded[:origin], padded[origin + 1 :]))
    target = int(random[15] * len(padded))
    return np.concatenate((rest[:target], padded[origin : origin + 1], rest[target:]))


def as_long_list(problem, vector, random):
    nodes = [0] * 500
    for node in relocate(problem, vector, random):
        nodes.append(node)
        if node == 0:
            nodes.extend([0] * 9)
    return nodes


def as_bytes(problem, vector, random):
    return relocate(problem, vector, random).astype(np.uint8)


def as_python(problem, vector, random):
    calls.append((vector.copy(), random.copy()))
    nodes = (*[0] * 500, *relocate(problem, vector, random))
    vector[:] = random[:] = -1
    return nodes


def loses(problem, vector, random):
    vector[vector == 3] = 0
    return vector


def repeats(problem, vector, random):
    return np.where(vector == 3, 2, vector)


def repeats_often(problem, vector, random):
    return np.repeat(vector, 50)


def too_high(problem, vector, random):
    return np.where(vector == 3, 2**32 + 3, vector)


def negative(problem, vector, random):
    return -vector


def floats(problem, vector, random):
    return vector + 0.25


def nested(problem, vector, random):
    return vector.reshape(1, -1)


def sometimes_none(problem, vector, random):
    if random[0] < 0.9:
        return vector


def reads_outside(problem, vector, random):
    vector[0] = vector[int(random[16])]
    return vector


def exits(problem, vector, random):
    sys.exit(0)


def interrupted(problem, vector, random):
    calls.append(vector)
    os.kill(os.getpid(), signal.SIGINT)
    return vector


def swap(problem, vector, random):
    return vector
