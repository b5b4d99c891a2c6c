"""Circuits and routes, stated by the successor of each node or by a condition for each arc."""

from __future__ import annotations

from itertools import chain, product

from parsolve._run.arguments import check_integer
from parsolve._run.conversion import is_array, is_collection, is_mapping, sequence, to_flag
from parsolve.cp._expressions import Condition, Expr, beside, condition, integer
from parsolve.cp._functions import all_of, flatten_in_order
from parsolve.cp._globals import global_condition
from parsolve.cp._tables import rows_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    #: The tail, the head and the condition.
    Arc = tuple[int, int, Any]

_ARCS = "the arcs are a square array, a dict from pairs of nodes, or triples (tail, head, taken)"


def circuit(
    successors: Iterable[Any] | None = None, *, arcs: Any = None, optional: bool = False
) -> Condition:
    """Going from each node `i` to `successors[i]`, one cycle visits all. Nodes count from 0.

    Args:
        arcs: In place of successors, the condition under which each arc is taken: a square array,
            a dict from `(tail, head)`, or triples of tail, head and condition.
        optional: Whether a node may be left out, by being its own successor or taking its loop.
    """
    is_optional = to_flag("optional", optional)
    if _has_arcs("circuit", successors, arcs):
        nodes, given = _arcs(arcs)
        # The loop of a lone node is the circuit.
        return _by_arcs("arc_circuit", nodes, given, is_optional or nodes == 1, [])
    flat = _successors("circuit", successors)
    return global_condition("subcircuit" if is_optional else "circuit", [flat])


def routes(
    successors: Iterable[Any] | None = None,
    *,
    arcs: Any = None,
    vehicles: int | None = None,
    optional: bool = False,
    loads: Any = None,
    demands: Any = None,
    capacity: Any = None,
    times: Any = None,
    durations: Any = None,
    deadline: Any = None,
) -> Condition:
    """Each customer is on one route, which leaves a depot and returns to it.

    Args:
        successors: The next node after each. The first nodes are the depots, one for each of the
            `vehicles`. An idle vehicle's depot is its own successor.
        arcs: In their place, as for `circuit`. Node 0 is then the depot of all routes, of which
            there are at most `vehicles` if that is given.
        optional: Whether a customer may be left out, as for `circuit`.
        loads: For each node, the sum of the constant `demands` from its depot up to and with it.
        capacity: The most load of a route: one for all, or with successors one for each vehicle.
        times: For each node, when it is served, or for a depot when it is left. That is no earlier
            than the time at the node `i` before it, plus `durations[i][j]`.
        deadline: The latest return to the depot: one for all, or one for each as for `capacity`.
    """
    is_optional = to_flag("optional", optional)
    fleet = None if vehicles is None else check_integer("vehicles", vehicles, 1)
    if has_arcs := _has_arcs("routes", successors, arcs):
        (nodes, given), depots = _arcs(arcs), 1
    elif fleet is None:
        raise TypeError("with successors, routes needs vehicles: so many first nodes are depots")
    else:
        flat = _successors("routes", successors)
        nodes, depots = len(flat), fleet
    if nodes < depots:
        raise ValueError(f"there are {nodes} nodes, but the first {depots} must be depots")
    load_list, capacities = _levels(nodes, depots, loads=loads, demands=demands, capacity=capacity)
    time_list, deadlines = _levels(
        nodes, depots, times=times, durations=durations, deadline=deadline
    )
    amounts = _constants("the demands", beside(loads, demands), nodes) if load_list else []
    if capacities and min(amounts) < 0:
        raise ValueError("with negative demands, bound the loads in place of giving a capacity")
    parts = [load == amount for load, amount in zip(load_list[:depots], amounts, strict=False)]
    parts += (load <= limit for load, limit in zip(load_list, capacities, strict=False))
    if not has_arcs:
        steps = _matrix(durations, nodes) if time_list else []
        groups = [flat, load_list, capacities, time_list, deadlines]
        whole = global_condition("routes", groups, [depots, int(is_optional), *amounts, *steps])
        return all_of(whole, parts) if parts else whole
    if fleet is not None:
        parts.append(sum(taken for tail, head, taken in given if tail == 0 != head) <= fleet)
    if load_list:
        parts += _along(given, load_list, lambda _, head: amounts[head], capacities, is_exact=True)
    if time_list:
        parts += _along(given, time_list, _durations(durations, nodes), deadlines, is_exact=False)
    return _by_arcs("arc_routes", nodes, given, is_optional, parts)


def _has_arcs(name: str, successors: Any, arcs: Any) -> bool:
    if (successors is None) == (arcs is None):
        raise TypeError(f"cp.{name} takes either successors or arcs")
    return arcs is not None


def _successors(function: str, given: Any) -> list[Any]:
    name = "the successors"
    entries = list(sequence(name, given)) if is_collection(given) else [given]
    flat = flatten_in_order(entries, name)
    if _are_arcs(entries, flat):
        raise TypeError(
            f"cp.{function} takes the successor of each node, not arcs: give those as arcs=..."
        )
    return flat


def _are_arcs(entries: list[Any], flat: list[Any]) -> bool:
    """Whether they hold Booleans, or are rows that begin with a node, unlike a board's."""
    if sum(isinstance(item, Condition) for item in flat) > 2:  # Three cannot all differ.
        return True
    if not flat or not all(map(is_collection, entries)):
        return False
    constants = [item for item in flat if type(item) is int]
    is_solved_board = len(set(constants)) == len(flat)
    width = len(flat) // len(entries)
    begin_with_nodes = width in (2, 3) and all(type(item) is int for item in flat[::width])
    return begin_with_nodes and not is_solved_board


def _arcs(given: Any) -> tuple[int, list[Arc]]:
    """The number of nodes, and the arcs."""
    if not is_collection(given):
        raise TypeError(_ARCS)
    if _is_by_arc(given):
        rows = [[*ends, taken] if isinstance(ends, tuple) else [] for ends, taken in given.items()]
    else:
        rows = [list(row) if is_collection(row) else [] for row in rows_of("the arcs", given)]
        if _is_square(rows, is_matrix=is_array(given)):
            ends = product(range(len(rows)), repeat=2)
            rows = [[tail, head, rows[tail][head]] for tail, head in ends]
    if any(len(row) != 3 for row in rows):
        raise TypeError(_ARCS)
    arcs = [(_node(tail), _node(head), condition(taken)) for tail, head, taken in rows]
    nodes = set(chain.from_iterable(arc[:2] for arc in arcs))
    if (missing := next((node for node in range(len(nodes)) if node not in nodes), -1)) >= 0:
        raise ValueError(f"the nodes must be numbered from 0 on, but no arc has the node {missing}")
    return len(nodes), arcs


def _is_by_arc(given: Any) -> bool:
    """Whether it is a dict or a Series whose keys are the arcs."""
    return is_mapping(given) or getattr(getattr(given, "index", None), "nlevels", 1) == 2


def _is_square(rows: list[list[Any]], *, is_matrix: bool) -> bool:
    """Three triples differ from a square in that they begin with nodes, not conditions."""
    if any(len(row) != len(rows) for row in rows):
        return False
    ends = [end for row in rows for end in row[:2]]
    if len(rows) != 3 or any(isinstance(end, Expr) for end in ends):
        return True
    if (is_unclear := all(end in (0, 1) for end in ends)) and not is_matrix:
        raise ValueError(
            "these arcs may be three triples or a square: give a dict, or cp.array(rows)"
        )
    return is_unclear


def _node(given: Any) -> int:
    return given if type(given) is int and given >= 0 else check_integer("a node", given, 0)


def _by_arcs(op: str, nodes: int, arcs: list[Arc], has_loops: bool, parts: list[Any]) -> Condition:
    """The parts must hold too."""
    kept = [arc for arc in arcs if has_loops or arc[0] != arc[1]]
    loops = [taken for tail, head, taken in arcs if tail == head and not has_loops]
    parts = [*parts, *(~taken if isinstance(taken, Expr) else not taken for taken in loops)]
    ends = chain.from_iterable(arc[:2] for arc in kept)
    whole = global_condition(op, [[arc[2] for arc in kept]], [nodes, *ends])
    return all_of(whole, parts) if parts else whole


def _levels(nodes: int, depots: int, **arguments: Any) -> tuple[list[Any], list[Any]]:
    """An expression for each node and a limit for each depot, from a level, a step and a limit."""
    (name, levels), (step_name, steps), (limit_name, limit) = arguments.items()
    if levels is None and steps is None and limit is None:
        return [], []
    if levels is None or steps is None:
        raise TypeError(f"routes needs both {name}, with a variable for each node, and {step_name}")
    if len(flat := flatten_in_order(levels, f"the {name}")) != nodes:
        raise ValueError(f"there are {nodes} nodes, but {len(flat)} {name}")
    limits = [] if limit is None else flatten_in_order(limit, f"the {limit_name}")
    if is_collection(limit) and len(limits) != depots:
        raise ValueError(
            f"the {limit_name} must be one for all, or one for each of {depots} depots"
        )
    return flat, limits if is_collection(limit) else limits * depots


def _constants(name: str, given: Any, count: int) -> list[int]:
    if len(flat := flatten_in_order(given, name)) != count:
        raise ValueError(f"{name} must be {count} constants, not {len(flat)}")
    return [value if type(value) is int else integer(value, name) for value in flat]


def _matrix(durations: Any, nodes: int) -> list[int]:
    if _is_by_arc(durations):
        raise TypeError("with successors, the durations must be a row for each node, not by arc")
    return _constants("the durations, a row for each node,", durations, nodes * nodes)


def _durations(given: Any, nodes: int) -> Callable[[int, int], int]:
    if not _is_by_arc(given):
        flat = _matrix(given, nodes)
        return lambda tail, head: flat[tail * nodes + head]
    given = dict(given.items())

    def look_up(*ends: int) -> int:
        if ends not in given:
            raise ValueError(f"the durations lack the arc {ends}")
        return integer(given[ends], "the durations")

    return look_up


def _along(
    arcs: list[Arc],
    levels: list[Any],
    step: Callable[[int, int], int],
    limits: list[Any],
    *,
    is_exact: bool,
) -> Iterable[Any]:
    """What each arc requires of the levels at its ends."""
    for tail, head, taken in arcs:
        if tail == head or (type(taken) is int and not taken) or not (head or limits):
            continue
        if head == 0:
            needed = levels[tail] + (0 if is_exact else step(tail, head)) <= limits[0]
        else:
            reached = levels[tail] + step(tail, head)
            needed = reached == levels[head] if is_exact else reached <= levels[head]
        yield taken.implies(needed) if isinstance(taken, Condition) else needed
