"""The chained game by other solvers. Each finds the value alone, from the same two arrays."""

import numpy as np

from benchmarks.measure import timed
from benchmarks.tasks import instance


def ortools(shape, size, limit):
    """The value alone, by a maximum flow on the split network."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    p, edges = instance(shape, size)

    def work():
        size, unit = len(p), 2**59 // int((1 / p).sum())
        demands = np.rint(unit / p).astype(np.int64)
        total, source, sink = int(demands.sum()), 2 * size, 2 * size + 1
        entrances, exits = np.arange(size), size + np.arange(size)
        flow = SimpleMaxFlow()
        for arcs in (
            (source, exits, unit),
            (entrances, sink, demands),
            (entrances, exits, total),
            (exits[edges[:, 0]], edges[:, 1], total),
        ):
            flow.add_arcs_with_capacity(*map(np.ascontiguousarray, np.broadcast_arrays(*arcs)))
        if (status := flow.solve(source, sink)) != flow.OPTIMAL:
            raise RuntimeError(f"OR-Tools ended with {status}")
        return {"value": unit / (total - flow.optimal_flow())}

    return timed(work, limit)


def pymaxflow(shape, size, limit):
    """The same by Boykov and Kolmogorov's method, with space set aside and no loop in Python."""
    import maxflow

    p, edges = instance(shape, size)

    def work():
        size, demands = len(p), 1 / p
        entrances, total = 2 * np.arange(size), demands.sum()
        graph = maxflow.Graph[float](2 * size, len(edges) + size)
        graph.add_nodes(2 * size)
        graph.add_grid_tedges(entrances, 0, demands)
        graph.add_grid_tedges(entrances + 1, 1, 0)
        for tails, heads in (entrances, entrances + 1), (2 * edges[:, 0] + 1, 2 * edges[:, 1]):
            graph.add_edges(tails, heads, np.full(len(tails), total), np.zeros(len(tails)))
        return {"value": 1 / (total - graph.maxflow())}

    return timed(work, limit)


def highs(shape, size):
    """The linear program in the proof of Theorem 6, with an edge from the source to everywhere."""
    from scipy import sparse
    from scipy.optimize import linprog

    p, edges = instance(shape, size)

    def work():
        count = len(edges)
        out, into = (
            sparse.csr_array((np.ones(count), (ends, np.arange(count))), (size, count))
            for ends in edges.T
        )
        starts = sparse.eye_array(size)
        rows = sparse.block_array([[starts, into], [starts, into - out]])
        costs = np.append(np.ones(size), np.zeros(count))
        result = linprog(costs, A_ub=-rows, b_ub=-np.append(1 / p, 1 / p - 1), method="highs")
        if not result.success:
            raise RuntimeError(result.message)
        return {"value": 1 / result.fun}

    return timed(work)
