"""Subsets of a set of instances. The rules go by family and size, never by name or by result."""

from collections import defaultdict

from .instances import Instance

QUICK_SIZE = 12


def held_out_families(instances: list[Instance]) -> set[str]:
    """Every third family in order of size, so that both sides get small and large formulas."""
    return {instance.family for instance in _median_of_each_family(instances)[1::3]}


def quick(instances: list[Instance]) -> list[Instance]:
    """The middle-sized instance of up to QUICK_SIZE families, evenly spaced in order of size."""
    medians = _median_of_each_family(instances)
    count = min(QUICK_SIZE, len(medians))
    return [medians[(2 * step + 1) * len(medians) // (2 * count)] for step in range(count)]


def largest(instances: list[Instance], count: int) -> list[Instance]:
    return _by_size(instances)[::-1][:count]


def _median_of_each_family(instances: list[Instance]) -> list[Instance]:
    families = defaultdict(list)
    for instance in _by_size(instances):
        families[instance.family].append(instance)
    return _by_size([members[(len(members) - 1) // 2] for members in families.values()])


def _by_size(instances: list[Instance]) -> list[Instance]:
    return sorted(instances, key=lambda instance: instance.num_clauses)
