"""Solve an instance that is given as arrays, and print the schedule of the solution with the fewest vehicles."""

import veabc

# The first entry of each array is the depot.
instance = veabc.read_instance(
    ids=["depot", "mill", "school", "harbour", "market"],
    coordinates=[(0, 0), (10, 2), (-8, 5), (12, -3), (-6, -4)],
    demand=[0, 4, 3, 5, 2],
    ready=[0, 10, 30, 60, 90],
    due=[200, 20, 45, 80, 120],
    service=5,
    capacity=15,
)

# A budget of iterations gives the same Pareto front every time, which a time limit does not.
solved = veabc.solve(instance, iterations=5000)
for solution in solved.front:
    print(f"{solution.vehicles} vehicles, distance {solution.distance:.1f}, routes {solution.routes}")

print(solved.schedule(1))
solved.plot().savefig("front.png")
