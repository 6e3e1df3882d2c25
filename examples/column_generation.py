"""The linear relaxation of a vehicle-routing problem, by column generation.

SciPy's LP solver chooses among the routes that are known. undom prices: under the LP's dual values, it finds the
routes that would lower the cost. When there is none, the LP is optimal over all routes.

    pip install scipy && python examples/column_generation.py
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

import undom

PRICING = """
given places: table(demand: nat)
given distance: real[places, places]
given dual: real[places]
given depot: places
given capacity: nat

find route: sequence of places - {depot}
fold p in route from at = depot, load = 0, reduced = 0.0 {
    at' = p
    load' = load + p.demand
    reduced' = reduced + distance[at, p] - dual[p]
    require load' <= capacity
}
minimize reduced + distance[at, depot]
"""

# The LP solver's dual values are no more exact than this.
TOLERANCE = 1e-6

Route = tuple[int, ...]


@dataclass
class Instance:
    """Place 0 is the depot."""

    demand: NDArray[np.int64]
    distance: NDArray[np.float64]
    capacity: int

    def length(self, route: Route) -> float:
        return float(sum(self.distance[leg] for leg in pairwise((0, *route, 0))))


def random_instance(customers: int, seed: int, capacity: int = 20) -> Instance:
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (customers + 1, 2))
    demand = np.concatenate([[0], rng.integers(3, 10, customers)])
    return Instance(demand, np.linalg.norm(points[:, None] - points, axis=2), capacity)


def master(instance: Instance, routes: list[Route]) -> tuple[float, NDArray[np.float64]]:
    """The least cost of serving each customer once by parts of these routes, and each place's dual value."""
    serves = [[customer in route for route in routes] for customer in range(1, len(instance.demand))]
    lp = linprog([instance.length(route) for route in routes], A_eq=serves, b_eq=np.ones(len(serves)))
    return lp.fun, np.concatenate([[0.0], lp.eqlin.marginals])


def pricing_data(instance: Instance, dual: NDArray[np.float64]) -> dict[str, object]:
    return {
        "places": {"demand": instance.demand},
        "distance": instance.distance,
        "dual": dual,
        "depot": 0,
        "capacity": instance.capacity,
    }


def relax(instance: Instance, pricing: undom.Spec, columns: int = 5) -> tuple[float, list[Route]]:
    """The value of the relaxation, and the routes that it took to get there. Each round adds up to `columns`."""
    routes: list[Route] = [(customer,) for customer in range(1, len(instance.demand))]
    while True:
        value, dual = master(instance, routes)
        result = pricing.solve(pricing_data(instance, dual), solutions=columns)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status != "optimal":
            raise RuntimeError(f"the pricing was not finished: {result}")
        better = [tuple(found["solution"]["route"]) for found in result.solutions if found["cost"] < -TOLERANCE]
        if not better:
            return value, routes
        routes += better


if __name__ == "__main__":
    spec = undom.Spec(PRICING)
    value, routes = relax(random_instance(customers=20, seed=1), spec)
    print(f"The relaxation costs {value:.2f}. It took {len(routes)} routes, and {spec.compilations} compilations.")
