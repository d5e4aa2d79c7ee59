"""An objective of a user's own, and a solver that offers a few solutions whatever is sought."""


def largest_load(problem, routes):
    return max(problem.demand[route].sum() for route in routes)


class Pairs:
    """Its instances have wide windows. It joins ever more customers in pairs."""

    def __init__(self, step: int = 1):
        self.step = step

    def solve(self, problem, seed):
        print(*problem.objectives, problem.max_duration)
        customers = list(range(1, problem.customers + 1))
        for pairs in range(0, len(customers) // 2, self.step):
            joined = [sorted(customers[2 * pair : 2 * pair + 2], key=problem.due.item) for pair in range(pairs)]
            yield joined + [[customer] for customer in customers[2 * pairs :]]
