"""Depth-first search and branch-and-bound, written with spaces."""

from collections.abc import Callable, Iterator

from parsolve import cp


def children(space: cp.Space) -> Iterator[cp.Space]:
    """The last alternative first, so that a stack gives the first back first."""
    for alternative in reversed(range(space.ask())):
        child = space.clone() if alternative else space
        child.commit(alternative)
        yield child


def depth_first(root: cp.Space) -> Iterator[cp.Solution]:
    stack = [root]
    while stack:
        if (space := stack.pop()).ask() == cp.Space.SOLVED:
            yield space.access()
        else:
            stack += children(space)


def branch_and_bound(
    root: cp.Space, better_than: Callable[[cp.Solution], cp.Condition]
) -> cp.Solution | None:
    """The spaces in `current` must beat the best solution. Those in `stale` have yet to be told."""
    best, current, stale = None, [root], []
    while current or stale:
        if not current:
            current.append(stale.pop())
            current[0].inject(better_than(best))
        if (space := current.pop()).ask() == cp.Space.SOLVED:
            best, current, stale = space.access(), [], stale + current
        else:
            current += children(space)
    return best


if __name__ == "__main__":
    model = cp.Model()
    take = model.bool_vars(6, name="take")
    model.add(take @ [4, 7, 3, 8, 5, 6] <= 17)
    worth = take @ [5, 9, 3, 11, 6, 8]
    print(sum(1 for _ in depth_first(cp.Space(model))), "ways to pack")
    best = branch_and_bound(cp.Space(model), lambda solution: worth > solution[worth])
    print("the best is worth", best[worth])
