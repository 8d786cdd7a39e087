"""Times HiGHS, through SciPy, on a Kemeny problem.

Arguments: a file with the matrix of pair counts, and a limit in seconds.
Prints the disagreements and the CPU seconds spent inside the solver, or
"none" if it proves nothing within the limit.

There is one 0-1 variable for each pair. The 3-cycle constraints are added as
they are violated, first to the linear relaxation and only then with
integrality. Each way to solve the relaxation is tried, and the quickest counts.
"""
import itertools
import sys
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_matrix

counts, limit = np.loadtxt(sys.argv[1]), float(sys.argv[2])
n = len(counts)
upper, lower = np.triu_indices(n, 1)
pair = np.zeros((n, n), dtype=int)
pair[upper, lower] = np.arange(len(upper))
# A variable is 1 if its pair's first item goes above the second.
costs, offset = counts[lower, upper] - counts[upper, lower], counts[upper, lower].sum()
i, j, k = np.array(list(itertools.combinations(range(n), 3))).T
triples = np.stack([pair[i, j], pair[j, k], pair[i, k]], axis=1)
signs = np.array([1.0, 1.0, -1.0])


def solve(method, most_added, limit):
    """Returns the optimum and the solver's seconds, or None at the limit."""
    x, integral, seconds = (costs < 0) * 1.0, False, 0.0
    rows = np.zeros(0, dtype=int)
    sides = np.zeros(0)  # 1 for a sum of at most 1, and -1 for one of at least 0
    while True:
        sums = x[triples] @ signs
        violation = np.maximum(sums - 1, -sums)
        new = np.flatnonzero(violation > 1e-6)
        if len(new) == 0:
            if np.abs(x - x.round()).max() < 1e-6:
                return costs @ x.round() + offset, seconds
            integral = True
        new = np.random.default_rng(len(rows)).permutation(new)
        new = new[np.argsort(-violation[new], kind="stable")][:most_added]
        rows, sides = np.append(rows, new), np.append(sides, np.where(sums[new] > 1, 1.0, -1.0))
        matrix = csr_matrix((np.outer(sides, signs).ravel(), triples[rows].ravel(), np.arange(0, 3 * len(rows) + 1, 3)),
                            shape=(len(rows), len(costs)))
        right, options = (sides > 0) * 1.0, {"time_limit": max(limit - seconds, 1e-3)}
        start = time.process_time()
        if integral:
            result = milp(costs, constraints=LinearConstraint(matrix, -np.inf, right), bounds=Bounds(0, 1),
                          integrality=np.ones(len(costs)), options={**options, "mip_rel_gap": 0})
        else:
            result = linprog(costs, A_ub=matrix, b_ub=right, bounds=(0, 1), method=method, options=options)
        seconds += time.process_time() - start
        if result.status != 0 or seconds > limit:
            return None
        x = result.x


best = None
for method, most_added in [("highs-ipm", None), ("highs-ds", None), ("highs-ds", len(costs) // 2)]:
    best = solve(method, most_added, best[1] if best else limit) or best
print(*best or ["none"])
