"""Scheduling problems as plain data: job shops, projects and rosters."""

from dataclasses import dataclass
from random import Random

#: A day off, and the early, late and night shifts.
OFF, SHIFTS = 0, (1, 2, 3)


@dataclass(frozen=True)
class Shop:
    jobs: list[list[tuple[int, int]]]
    """The machine and the duration of each step."""


@dataclass(frozen=True)
class Project:
    durations: list[int]
    precedences: list[tuple[int, int]]
    demands: list[list[int]]
    """For each resource, those of the tasks."""
    capacities: list[int]


@dataclass(frozen=True)
class Roster:
    staff: int
    needed: list[list[int]]
    """For each day, the people on each shift."""
    wishes: list[tuple[int, int, int, int]]
    """A person, a day, a shift or the day off, and what it is worth."""


def read_shop(text: str, random: Random | None = None) -> Shop:
    """The OR-Library's form. `random` shuffles the jobs and renames the machines."""
    lines = [line.split() for line in text.splitlines()]
    _, width, *rest = (int(word) for line in lines if "".join(line).isdigit() for word in line)
    names = random.sample(range(width), width) if random else range(width)
    steps = [(names[machine], time) for machine, time in zip(rest[::2], rest[1::2], strict=True)]
    jobs = [steps[first : first + width] for first in range(0, len(steps), width)]
    return Shop(random.sample(jobs, len(jobs)) if random else jobs)


def project(tasks: int, strength: float, seed: int) -> Project:
    """In the manner of PSPLIB. `strength` places each capacity between one task's and no limit."""
    random = Random(f"project {tasks} {strength} {seed}")
    durations, precedences, earliest = [random.randint(1, 10) for _ in range(tasks)], [], []
    for task in range(tasks):
        before = random.sample(range(task), random.randint(1, 2)) if task >= 3 else []
        precedences += [(other, task) for other in before]
        earliest.append(max((earliest[other] + durations[other] for other in before), default=0))
    demands = [
        [random.randint(1, 10) * (random.random() < 0.6) for _ in durations] for _ in range(4)
    ]

    def capacity(demands: list[int]) -> int:
        spans = list(zip(earliest, durations, demands, strict=True))
        peak = max(sum(r for s, d, r in spans if s <= time < s + d) for time in earliest)
        return max(demands) + round(strength * (peak - max(demands)))

    return Project(durations, precedences, demands, list(map(capacity, demands)))


def roster(staff: int, days: int, seed: int) -> Roster:
    random = Random(f"roster {staff} {days} {seed}")
    needed = []
    for _ in range(days):
        shifts = random.choices(
            SHIFTS, [3, 2, 1], k=round(0.62 * staff + random.random() - 0.5) - 3
        )
        needed.append([1 + shifts.count(shift) for shift in SHIFTS])
    wishes = [
        (person, day, random.choice([OFF, OFF, *SHIFTS]), random.randint(1, 3))
        for person in range(staff)
        for day in random.sample(range(days), days // 2)
    ]
    return Roster(staff, needed, wishes)


def generated(seed: int) -> dict[str, dict[str, Project | Roster]]:
    """By family and by name."""
    projects = [(30, 0.15), (30, 0.25), (45, 0.25), (45, 0.35), (60, 0.3), (60, 0.4)]
    rosters = [(8, 14), (10, 14), (12, 14), (16, 14), (10, 21), (12, 28)]
    return {
        "projects": {
            f"{tasks} tasks {strength} #{instance_seed}": project(tasks, strength, instance_seed)
            for tasks, strength in projects
            for instance_seed in (2 * seed, 2 * seed + 1)
        },
        "rosters": {
            f"{staff} by {days} #{instance_seed}": roster(staff, days, instance_seed)
            for staff, days in rosters
            for instance_seed in (2 * seed, 2 * seed + 1)
        },
    }
