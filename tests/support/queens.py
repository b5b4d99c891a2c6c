"""N-queens by the plainest means."""

from itertools import combinations

#: OEIS A000170, from a board of no squares.
COUNTS = [
    *(1, 1, 0, 0, 2, 10, 4, 40, 92, 352, 724, 2680, 14200, 73712, 365596, 2279184, 14772512),
    *(95815104, 666090624, 4968057848),
]
#: Giurgiu's table of subtasks, for thresholds 1 to 4.
SUBTASKS = {
    15: [15, 182, 1764, 13980],
    16: [16, 210, 2236, 19688],
    17: [17, 240, 2786, 27020],
    18: [18, 272, 3420, 36264],
}


def last_is_safe(rows):
    *earlier, row = rows
    return all(abs(row - other) not in (0, len(earlier) - at) for at, other in enumerate(earlier))


def is_solution(rows):
    pairs = combinations(enumerate(rows), 2)
    return sorted(rows) == list(range(len(rows))) and all(
        abs(a - b) != right - left for (left, a), (right, b) in pairs
    )


def passing_prefixes(domains, accept):
    """For each length from 0, in order."""
    levels = [[()]]
    for domain in domains:
        longer = ((*prefix, value) for prefix in levels[-1] for value in domain)
        levels.append(list(filter(accept, longer)))
    return levels
