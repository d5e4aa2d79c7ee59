"""The largest step between neighbouring points of a front, on random instances of 5,000 customers. Two minutes."""

from itertools import pairwise

import veabc
from experiments.common.measuring import random_table

for capacity in (400, 1000):
    front = veabc.solve(random_table(5000), capacity=capacity, time_limit=60).front
    steps = [100 * (smaller.distance / larger.distance - 1) for smaller, larger in pairwise(front)]
    fleets = f"{len(front)} points from {front[0].vehicles} to {front[-1].vehicles} vehicles"
    print(f"capacity {capacity}: {fleets}; the largest step is {max(steps, default=0):.1f}%", flush=True)
