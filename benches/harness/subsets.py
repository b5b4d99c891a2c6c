"""Subsets of a set of instances. The rules go by family and size, never by name or by result."""

from collections import defaultdict
from collections.abc import Callable
from operator import attrgetter, itemgetter

from .instances import Instance

QUICK_SIZE = 12


def held_out_families(instances: list[Instance]) -> set[str]:
    return every_third_family([(instance.family, instance.num_clauses) for instance in instances])


def every_third_family(sizes: list[tuple[str, int]]) -> set[str]:
    """In order of their median sizes, so that both sides get small and large instances."""
    return {family for family, _ in _medians(sizes, itemgetter(0), itemgetter(1))[1::3]}


def quick(instances: list[Instance]) -> list[Instance]:
    """The middle-sized instance of up to QUICK_SIZE families, evenly spaced in order of size."""
    medians = _median_of_each_family(instances)
    count = min(QUICK_SIZE, len(medians))
    return [medians[(2 * step + 1) * len(medians) // (2 * count)] for step in range(count)]


def largest(instances: list[Instance], count: int) -> list[Instance]:
    return _by_size(instances)[::-1][:count]


def _median_of_each_family(instances: list[Instance]) -> list[Instance]:
    return _medians(instances, attrgetter("family"), attrgetter("num_clauses"))


def _medians(members: list, family_of: Callable, size_of: Callable) -> list:
    families = defaultdict(list)
    for member in sorted(members, key=size_of):
        families[family_of(member)].append(member)
    return sorted((family[(len(family) - 1) // 2] for family in families.values()), key=size_of)


def _by_size(instances: list[Instance]) -> list[Instance]:
    return sorted(instances, key=lambda instance: instance.num_clauses)
