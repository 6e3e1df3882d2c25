"""Seeded instances of classic problems, and a plain CP-SAT model of each: what a user would write instead."""

from collections.abc import Callable
from itertools import combinations
from random import Random

from parts import (
    Data,
    Model,
    circuit,
    column,
    dot,
    flags,
    length,
    nearest,
    neighbours,
    network,
    one_each,
    one_route,
    orders,
    pairs,
    plane,
    several_routes,
    table,
    tree,
)


class Problem:
    """Its spec is the file of its name in `specs`."""

    @staticmethod
    def data(rng: Random, n: int) -> Data:
        raise NotImplementedError

    @staticmethod
    def model(model: Model, data: Data) -> None:
        raise NotImplementedError


PROBLEMS: dict[str, type[Problem]] = {}


def named(name: str) -> Callable[[type[Problem]], type[Problem]]:
    return lambda problem: PROBLEMS.setdefault(name, problem)


def instance(name: str, size: int) -> Data:
    return PROBLEMS[name].data(Random(f"{name}{size}"), size)


@named("tsp")
class Tsp(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"places": table(n), "travel": plane(rng, n), "depot": 0}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        model.minimize(length(circuit(model, len(data["places"])), data["travel"]))


@named("latency")
class Latency(Tsp):
    @staticmethod
    def model(model: Model, data: Data) -> None:
        n, travel = len(data["places"]), data["travel"]
        time = [model.new_int_var(travel[0][i], 1500 * n * (i > 0), "") for i in range(n)]
        for (i, j), x in circuit(model, n).items():
            if j:
                model.add(time[j] == time[i] + travel[i][j]).only_enforce_if(x)
        model.minimize(sum(time))


@named("cvrp")
class Cvrp(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        travel, demand = plane(rng, n, 100), [0] + [rng.randint(5, 30) for _ in range(n - 1)]
        vehicles = sum(demand) // 90 + 1
        rows = list(range(n)) + [0] * (vehicles - 1)
        return {
            "places": [{"demand": demand[i], "is_depot": i == 0} for i in rows],
            "depot": 0,
            "capacity": 100,
            "travel": [[travel[i][j] for j in rows] for i in rows],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        vehicles = sum(column(data["places"], "is_depot"))
        n = len(data["places"]) - vehicles + 1
        arcs = several_routes(model, data | {"places": data["places"][:n]})
        model.add(sum(arcs[0, j] for j in range(1, n)) <= vehicles)


@named("bin-packing")
class BinPacking(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        weights = [rng.randint(20, 100) for _ in range(n)]
        return {"items": [{"weight": w} for w in weights], "bins": table(sum(weights) // 120 + 1), "capacity": 150}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        weights, k = column(data["items"], "weight"), len(data["bins"])
        x, used = one_each(model, len(weights), k), flags(model, k)
        for b in range(k):
            model.add(dot(weights, column(x, b)) <= data["capacity"] * used[b])
        model.minimize(sum(used))


@named("multi-knapsack")
class MultiKnapsack(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        use = [[rng.randint(1, 1000) for _ in range(5)] for _ in range(n)]
        return {
            "resources": [{"stock": sum(column(use, k)) // 4} for k in range(5)],
            "items": [{"value": sum(u) // 5 + rng.randint(1, 500), "use": u} for u in use],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x = flags(model, len(data["items"]))
        for k, resource in enumerate(data["resources"]):
            model.add(dot(column(column(data["items"], "use"), k), x) <= resource["stock"])
        model.maximize(dot(column(data["items"], "value"), x))


@named("generalized-assignment")
class GeneralizedAssignment(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        takes = [[rng.randint(5, 25) for _ in range(5)] for _ in range(n)]
        return {
            "agents": [{"hours": int(0.8 * sum(column(takes, a)) / 5)} for a in range(5)],
            "jobs": table(n),
            "takes": takes,
            "cost": [[rng.randint(10, 50) for _ in range(5)] for _ in range(n)],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x = one_each(model, len(data["jobs"]), len(data["agents"]))
        for a, agent in enumerate(data["agents"]):
            model.add(dot(column(data["takes"], a), column(x, a)) <= agent["hours"])
        model.minimize(sum(map(dot, data["cost"], x)))


@named("set-cover")
class SetCover(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        covers = [set(rng.sample(range(n), rng.randint(2, 8))) | {k % n} for k in range(5 * n)]
        return {"needs": table(n), "offers": [{"price": rng.randint(1, 100), "covers": sorted(c)} for c in covers]}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x = flags(model, len(data["offers"]))
        for need in range(len(data["needs"])):
            model.add(sum(v for v, o in zip(x, data["offers"], strict=False) if need in o["covers"]) >= 1)
        model.minimize(dot(column(data["offers"], "price"), x))


@named("clique")
class Clique(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"people": [{"knows": k} for k in neighbours(n, pairs(rng, n, 0.6))]}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x = flags(model, len(data["people"]))
        for a, b in combinations(range(len(x)), 2):
            if b not in data["people"][a]["knows"]:
                model.add_bool_or([~x[a], ~x[b]])
        model.maximize(sum(x))


@named("max-cut")
class MaxCut(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {
            "points": table(n),
            "links": [{"a": a, "b": b, "weight": rng.randint(-10, 10)} for a, b in pairs(rng, n, 0.3)],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x, cut = flags(model, len(data["points"])), flags(model, len(data["links"]))
        for link, c in zip(data["links"], cut, strict=False):
            a, b = x[link["a"]], x[link["b"]]
            model.add(c <= a + b)
            model.add(c <= 2 - a - b)
            model.add(c >= a - b)
            model.add(c >= b - a)
        model.maximize(dot(column(data["links"], "weight"), cut))


@named("colouring")
class Colouring(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"regions": table(n), "borders": [{"a": a, "b": b} for a, b in pairs(rng, n, 0.4)]}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        n = len(data["regions"])
        colour, most = [model.new_int_var(1, n, "") for _ in range(n)], model.new_int_var(1, n, "")
        for e in data["borders"]:
            model.add(colour[e["a"]] != colour[e["b"]])
        model.add_max_equality(most, colour)
        model.minimize(most)


@named("qap")
class Qap(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        flow = [[0] * n for _ in range(n)]
        for a, b in pairs(rng, n, 0.6):
            flow[a][b] = flow[b][a] = rng.randint(1, 10)
        return {
            "departments": table(n),
            "sites": table(n),
            "flow": flow,
            "distance": [[abs(a // 4 - b // 4) + abs(a % 4 - b % 4) for b in range(n)] for a in range(n)],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        n, flat, total = len(data["sites"]), [far for row in data["distance"] for far in row], 0
        site = [model.new_int_var(0, n - 1, "") for _ in range(n)]
        model.add_all_different(site)
        for a, b in combinations(range(n), 2):
            if data["flow"][a][b]:
                far = model.new_int_var(1, max(flat), "")
                model.add_element(site[a] * n + site[b], flat, far)
                total += 2 * data["flow"][a][b] * far
        model.minimize(total)


@named("row-layout")
class RowLayout(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"machines": [{"length": rng.randint(1, 10)} for _ in range(n)], "flow": Qap.data(rng, n)["flow"]}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        sizes, total = column(data["machines"], "length"), 0
        n, ahead = len(sizes), orders(model, len(sizes))
        middle = [sizes[a] + sum(2 * sizes[k] * ahead[k, a] for k in range(n) if k != a) for a in range(n)]
        for a, b in combinations(range(n), 2):
            far = model.new_int_var(sizes[a] + sizes[b], 2 * sum(sizes), "")
            model.add_abs_equality(far, middle[a] - middle[b])
            total += data["flow"][a][b] * far
        model.minimize(total)


@named("identical-machines")
class IdenticalMachines(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"jobs": [{"time": rng.randint(20, 500)} for _ in range(n)], "machines": table(6)}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        x, end = one_each(model, len(data["jobs"]), len(data["machines"])), model.new_int_var(0, 10**6, "")
        for k in range(len(data["machines"])):
            model.add(dot(column(data["jobs"], "time"), column(x, k)) <= end)
        model.minimize(end)


@named("flow-shop")
class FlowShop(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"jobs": [{"time": [rng.randint(1, 99) for _ in range(5)]} for _ in range(n)]}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        times = column(data["jobs"], "time")
        n, stages, x = len(times), len(times[0]), one_each(model, len(times), len(times))
        end = [[model.new_int_var(0, 100 * (n + stages), "") for _ in range(stages)] for _ in range(n)]
        for p in range(n):
            model.add_exactly_one(column(x, p))
            for k in range(stages):
                takes = dot(column(times, k), column(x, p))
                model.add(end[p][k] >= (end[p - 1][k] if p else 0) + takes)
                model.add(end[p][k] >= (end[p][k - 1] if k else 0) + takes)
        model.minimize(end[-1][-1])


@named("job-shop")
class JobShop(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        k = min(n, 6)
        rows = [
            {"job": j, "step": s, "machine": machine, "time": rng.randint(1, 20)}
            for j in range(n)
            for s, machine in enumerate(rng.sample(range(k), k))
        ]
        return {"operations": rows, "horizon": sum(column(rows, "time"))}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        rows, end = data["operations"], model.new_int_var(0, data["horizon"], "")
        start = [model.new_int_var(0, data["horizon"], "") for _ in rows]
        for k, o in enumerate(rows):
            follows = k + 1 < len(rows) and rows[k + 1]["job"] == o["job"]
            model.add(start[k] + o["time"] <= (start[k + 1] if follows else end))
        for machine in set(column(rows, "machine")):
            model.add_no_overlap(
                model.new_fixed_size_interval_var(s, o["time"], "")
                for s, o in zip(start, rows, strict=False)
                if o["machine"] == machine
            )
        model.minimize(end)


@named("facility-location")
class FacilityLocation(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {
            "depots": [{"rent": rng.randint(400, 1200)} for _ in range(n)],
            "customers": table(2 * n),
            "serve": [row[:n] for row in plane(rng, 3 * n)[n:]],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        opened = flags(model, len(data["depots"]))
        model.minimize(dot(column(data["depots"], "rent"), opened) + nearest(model, data["serve"], opened))


@named("degree-tree")
class DegreeTree(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"links": network(rng, n), "most": 3}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        edges, n = data["links"]["edges"], len(data["links"]["nodes"])
        x = tree(model, edges, n)
        for v in range(n):
            model.add(sum(used for used, e in zip(x, edges, strict=False) if v in (e["from"], e["to"])) <= data["most"])
        model.minimize(dot(column(edges, "length"), x))


@named("lot-sizing")
class LotSizing(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {
            "weeks": [
                {"demand": rng.randint(0, 60), "setup": rng.randint(200, 400), "hold": rng.randint(1, 3)}
                for _ in range(n)
            ],
            "most": 100,
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        stock, total = 0, 0
        for week in data["weeks"]:
            make, runs, left = (
                model.new_int_var(0, data["most"], ""),
                model.new_bool_var(""),
                model.new_int_var(0, 10**5, ""),
            )
            model.add(make <= data["most"] * runs)
            model.add(left == stock + make - week["demand"])
            stock, total = left, total + week["setup"] * runs + week["hold"] * left
        model.minimize(total)


@named("routes")
class Routes(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {
            "places": [{"demand": rng.randint(5, 30) * (i > 0)} for i in range(n)],
            "travel": plane(rng, n, 100),
            "depot": 0,
            "capacity": 100,
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        several_routes(model, data)


@named("routes-with-windows")
class RoutesWithWindows(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        data = Routes.data(rng, n)
        for place, far in zip(data["places"], data["travel"][0], strict=False):
            ready = far + rng.randint(0, 300)
            place |= {"ready": ready, "due": ready + 80, "service": 10}
        data["places"][0] |= {"ready": 0, "due": 1000, "service": 0}
        return data

    @staticmethod
    def model(model: Model, data: Data) -> None:
        places = data["places"]
        time = [model.new_int_var(p["ready"], p["due"], "") for p in places]
        for (i, j), x in several_routes(model, data).items():
            if j:
                model.add(time[j] >= time[i] + places[i]["service"] + data["travel"][i][j]).only_enforce_if(x)


@named("bins")
class Bins(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"items": [{"weight": rng.randint(20, 100)} for _ in range(n)], "capacity": 150}

    @staticmethod
    def model(model: Model, data: Data) -> None:
        BinPacking.model(model, data | {"bins": table(sum(column(data["items"], "weight")) // 120 + 1)})


@named("machines-with-setups")
class MachinesWithSetups(Problem):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {
            "jobs": table(n + 1),
            "machines": table(3),
            "idle": 0,
            "takes": [[rng.randint(1, 99) for _ in range(3)] for _ in range(n + 1)],
            "setup": [[rng.randint(1, 49) for _ in range(n + 1)] for _ in range(n + 1)],
        }

    @staticmethod
    def model(model: Model, data: Data) -> None:
        n, end = len(data["jobs"]), model.new_int_var(0, 10**5, "")
        plans = [one_route(model, n) for _ in data["machines"]]
        for j in range(1, n):
            model.add_exactly_one(on[j] for _, on in plans)
        for k, (arcs, on) in enumerate(plans):
            setups = length({arc: x for arc, x in arcs.items() if arc[1]}, data["setup"])
            model.add(setups + dot(column(data["takes"], k)[1:], on[1:]) <= end)
        model.minimize(end)


@named("flow-line")
class FlowLine(FlowShop):
    @staticmethod
    def data(rng: Random, n: int) -> Data:
        return {"machines": table(8), "jobs": [{"time": [rng.randint(1, 99) for _ in range(8)]} for _ in range(n)]}
