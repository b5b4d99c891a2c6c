from pathlib import Path

from ..harness import subsets
from ..harness.instances import Instance

INSTANCES = [
    Instance(Path(), f"{family}-{member}", str(family), "SAT", 100 * family + member)
    for family in range(30)
    for member in range(3)
]


def test_a_third_of_the_families_is_held_out():
    assert subsets.held_out_families(INSTANCES) == {str(family) for family in range(1, 30, 3)}


def test_quick_takes_the_middle_instance_of_different_families():
    chosen = subsets.quick(INSTANCES)
    assert len({instance.family for instance in chosen}) == subsets.QUICK_SIZE
    assert all(instance.name.endswith("-1") for instance in chosen)


def test_largest():
    assert [instance.name for instance in subsets.largest(INSTANCES, 2)] == ["29-2", "29-1"]
