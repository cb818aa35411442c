"""The one brute force: every legal search of a model dict, straight from the definitions.

It shares no code with srgame.
"""

import json
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import comb, inf, isqrt, prod
from operator import ge

import numpy as np
from scipy.optimize import linprog


@lru_cache(typed=True)
def number(written):
    return Fraction(str(written))


def order(model):
    """Every pair (x, y) with x below y. On a loop, each is below the other."""
    less = {tuple(edge) for edge in model.get("edges", [])}
    for middle in model["locations"]:
        less |= {(x, z) for x, y in less if y == middle for w, z in less if w == middle}
    return less


def duration(model, search):
    searching = sum(number(model["durations"][x]) for x in search)
    return searching + (travelling(model["travel"], search) if "travel" in model and search else 0)


def travelling(travel, search):
    """The least time between searches, over every start, end and direction of each line."""
    between, lines = travel_times(json.dumps(travel)), travel.get("lines", {})
    drawn = [tuple(lines[x][:2]) if x in lines else (x, x) for x in search]
    ways = [{ends} if travel.get("one_way") else {ends, ends[::-1]} for ends in drawn]
    routes = product(travel["start"], *ways, travel.get("end", travel["start"]))
    visited = ([start, *sum(middle, ()), end] for start, *middle, end in routes)
    return min(sum(map(between, places[::2], places[1::2])) for places in visited)


@lru_cache
def travel_times(written):
    """A function that gives the shortest time from one place to another."""
    travel, times = json.loads(written), {}
    for (a, here), (b, there) in permutations(travel.get("points", {}).items(), 2):
        square = sum((number(u) - number(v)) ** 2 for u, v in zip(here, there, strict=True))
        square *= (3600 / number(travel["speed"])) ** 2
        parts = isqrt(int(square))
        times[a, b] = Fraction(parts + (parts**2 < square), 3600)
    for a, b, time in [*travel.get("lines", {}).values(), *travel.get("legs", [])]:
        for pair in [(a, b)] if travel.get("one_way") else [(a, b), (b, a)]:
            times[pair] = min(times.get(pair, inf), number(time))
    for via, a, b in permutations({place for pair in times for place in pair}, 3):
        times[a, b] = min(
            times.get((a, b), inf), times.get((a, via), inf) + times.get((via, b), inf)
        )
    return lambda a, b: 0 if a == b else times.get((a, b), inf)


def is_legal(model, search, less=None):
    search = tuple(search)
    less = order(model) if less is None else less
    game = model.get("game", "ordered")
    if len(set(search)) < len(search) or len(search) > model.get("budget", len(search)):
        return False
    if "deadline" in model and duration(model, search) > number(model["deadline"]):
        return False
    if game == "ordered":
        return not any((y, x) in less and (x, y) not in less for x, y in combinations(search, 2))
    if game == "chained":
        return all(step in less for step in pairwise(search))
    if game == "listed":
        return any(tuple(route[: len(search)]) == search for route in model["searches"])
    passages = {frozenset(edge) for edge in model.get("edges", [])}
    return (not search or model.get("root", search[0]) == search[0]) and all(
        any({search[i], earlier} in passages for earlier in search[:i])
        for i in range(1, len(search))
    )


def searches(model):
    names, less = list(model["locations"]), order(model)
    every = (s for length in range(len(names) + 1) for s in permutations(names, length))
    return [search for search in every if is_legal(model, search, less)]


def probability(model, members):
    members = set(members)
    risk = model.get("risk", {"rewards": model["locations"]})
    if callable(risk):
        return number(risk(frozenset(members)))
    ((kind, data),) = risk.items()
    if kind == "rewards":
        return prod(number(data[x]) for x in members)
    if kind == "outcomes":
        return sum(number(o["probability"]) for o in data if members <= set(o["succeed"]))
    if kind == "choose":
        return Fraction(comb(data, len(members)), comb(len(model["locations"]), len(members)))

    def span(vertex):
        parts = [p for child in vertex.get("children", []) if (p := span(child)) is not None]
        if parts or vertex.get("location") in members:
            return number(vertex.get("weight", 1)) * prod(parts)
        return None

    return span(data)


def hideouts(model):
    return list(combinations(model["locations"], model.get("targets", 1)))


def payoff(model, plan, hideout):
    """The chance that some round rescues all of the hideout. In each, one team counts, unless
    there are second looks."""

    def once(search):
        if not set(hideout) <= set(search):
            return Fraction(0)
        if model.get("on_failure") == "continue":
            return probability(model, hideout)
        return probability(model, search[: 1 + max(map(search.index, hideout))])

    teams = 1 if model.get("second_looks") else model.get("teams", 1)
    looks = [plan[start : start + teams] for start in range(0, len(plan), teams)]
    detection, searched = (
        at(model, "detection", hideout[0], 1),
        at(model, "searched", hideout[0], 0),
    )
    return 1 - (1 - searched) * prod(1 - detection * max(map(once, look)) for look in looks)


def at(model, key, location, default):
    given = model.get(key, default)
    return number(given.get(location, default) if isinstance(given, dict) else given)


def worth(model, plan):
    """What a plan gets against each choice of the Hider, with the prior mixed in."""
    paid = {hideout: payoff(model, plan, hideout) for hideout in hideouts(model)}
    inside = [hideout for hideout in paid if hideout[0] not in model.get("outside", ())]
    if not number(model.get("trust", 0)):
        return {hideout: paid[hideout] for hideout in inside}
    trust, prior = number(model["trust"]), model["prior"]
    expected = sum(number(weight) * paid[x,] for x, weight in prior.items())
    expected /= sum(map(number, prior.values()))
    return {hideout: trust * expected + (1 - trust) * paid[hideout] for hideout in inside}


def plans(model):
    """Every pure strategy that matters. A moving Hider faces one round at a time."""
    options = searches(model)
    if model.get("on_failure") == "continue":
        sets = {frozenset(search): search for search in options}
        options = [search for s, search in sets.items() if not any(s < t for t in sets)]
    rounds = 1 if model.get("hider") == "moving" else model.get("rounds", 1)
    teams = model.get("teams", 1)
    if teams == 1:
        assignments = [(search,) for search in options]
    elif model.get("second_looks"):
        assignments = list(combinations_with_replacement(options, teams))
    else:
        assignments = undominated_assignments(model, options, teams)
    return [sum(plan, ()) for plan in combinations_with_replacement(assignments, rounds)]


def undominated_assignments(model, options, teams):
    """A search for each team, leaving out only what pays no more than another anywhere."""
    alone = model | {"teams": 1}
    rows = {tuple(payoff(alone, (s,), h) for h in hideouts(model)): s for s in options}
    plans = {(0,) * len(hideouts(model)): ()}
    for _ in range(teams):
        plans = {tuple(map(max, a, b)): (*plans[a], rows[b]) for a in plans for b in rows}
        kept = []
        for row in sorted(plans, key=sum, reverse=True):
            if not any(all(map(ge, other, row)) for other in kept):
                kept.append(row)
        plans = {row: plans[row] for row in kept}
    return list(plans.values())


def over_rounds(model, chance):
    return 1 - (1 - chance) ** model.get("rounds", 1) if model.get("hider") == "moving" else chance


def best_response(model, hider):
    """The most that any plan gets against a dict from hideouts to probabilities."""
    gains = (sum(hider[h] * x for h, x in worth(model, plan).items()) for plan in plans(model))
    return over_rounds(model, max(gains))


def value(model):
    rows = {tuple(worth(model, plan).values()) for plan in plans(model)}
    matrix = np.array(list(rows), float)
    scale = matrix.max(axis=0).min()
    if scale == 0:
        return 0.0
    result = linprog(-np.ones(matrix.shape[1]), A_ub=matrix / scale, b_ub=np.ones(len(matrix)))
    assert result.success, result.message
    return over_rounds(model, -scale / result.fun)


def shifts(hours, shortest, rates, way, parts=6):
    """Every row of hours of one resource, with what the shortest tasks leave in equal `parts`.

    `way` gives the hours of travel through some locations in order.
    """
    yield [0] * len(rates)
    places = [x for x, rate in enumerate(rates) if rate]
    for chosen in (some for k in range(len(places)) for some in combinations(places, k + 1)):
        spare = hours - shortest * len(chosen) - min(map(way, permutations(chosen)))
        for picks in combinations_with_replacement(chosen, parts) if spare >= 0 else ():
            yield [
                (shortest + spare * picks.count(x) / parts) * (x in chosen)
                for x in range(len(rates))
            ]
