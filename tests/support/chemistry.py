"""Random reaction systems, and a slow reference for them that runs the same functions directly."""

import copy
import math
import operator
from itertools import combinations, permutations, product
from types import SimpleNamespace

from parsolve import ccm

TYPES = ("A", "B")
# Whether each type of link is directed.
LINKS = {"arrow": True, "bond": False}
FIELDS = ("x", "y")
TABLE = [[3, 1, 4], [1, 5, 9], [2, 6, 5]]
_ARITHMETIC = [operator.add, operator.sub, operator.mul, lambda a, b: abs(a - b)]
_COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


def queens_system(n, catalysts=1):
    """The published rule."""
    system = ccm.System()
    queen = system.atom_type("Queen", column=int, row=int)
    for place in range(n):
        queen(column=place, row=place)

    @system.order(queen, queen)
    def safe(a, b):
        return abs(a.column - b.column) != abs(a.row - b.row)

    @system.rule(queen, queen, catalysts=catalysts)
    def swap(a, b):
        a.row, b.row = b.row, a.row

    return system, queen


def number(random, count, depth=2):
    """A function of a world and of so many atoms."""
    if depth == 0 or random.random() < 0.3:
        index, field, constant = (
            random.randrange(count),
            random.choice(FIELDS),
            random.randint(-2, 3),
        )
        return random.choice(
            [lambda world, atoms: getattr(atoms[index], field)] * 4 + [lambda *_: constant]
        )
    left, right = (number(random, count, depth - 1) for _ in range(2))
    test, operation = condition(random, count, depth - 1), random.choice(_ARITHMETIC)
    divisor = random.choice([-3, 2, 3])
    return random.choice(
        [lambda *place: operation(left(*place), right(*place))] * 4
        + [
            lambda *place: left(*place) // divisor,
            lambda *place: left(*place) % divisor,
            lambda *place: -(left(*place) ** 2),
            lambda *place: place[0].minimum(left(*place), right(*place)),
            lambda *place: place[0].maximum(left(*place), right(*place)),
            lambda *place: place[0].where(test(*place), left(*place), right(*place)),
            lambda *place: place[0].table[left(*place) % 3, right(*place) % 3],
        ]
    )


def condition(random, count, depth=1):
    if count > 1 and random.random() < 0.2:
        link, (a, b) = random.choice(list(LINKS)), random.sample(range(count), 2)
        return lambda world, atoms: world.is_linked(link, atoms[a], atoms[b])
    if depth > 0 and random.random() < 0.3:
        left, right = (condition(random, count, depth - 1) for _ in range(2))
        junction = random.choice([operator.and_, operator.or_, operator.xor])
        return lambda *place: junction(left(*place), right(*place))
    left, right = (number(random, count, depth) for _ in range(2))
    compare = random.choice(_COMPARISONS)
    return lambda *place: compare(left(*place), right(*place))


def random_degree(random):
    types = random.choices(TYPES, [3, 1], k=random.choice([1, 2, 2]))
    link = random.choice([None, *LINKS]) if len(types) == 2 else None
    whole, is_condition = number(random, len(types)), random.random() < 0.6
    # Quarters are floats whose sums are exact.
    amount = random.choice([whole, lambda *place: whole(*place) / 4])
    value = condition(random, len(types)) if is_condition else amount
    return SimpleNamespace(types=types, link=link, value=value, is_condition=is_condition)


def random_rule(random):
    types = random.choices(TYPES, [3, 1], k=random.randint(1, 3))
    count, options = len(types), random.choice([0, 0, 3])
    tests = [condition(random, count) for _ in range(random.choice([0, 0, 1, 2]))]
    creates, removes = random.choice([None] * 4 + [*TYPES]), random.random() < 0.15
    present = count + (creates is not None)
    sets = [
        (random.randrange(present), random.choice(FIELDS), number(random, present, 1))
        for _ in range(random.randint(1, 2))
    ]

    def links(atoms):
        how_many = random.choice([0, 1, 2]) if atoms > 1 else 0
        return [
            (random.choice(list(LINKS)), random.sample(range(atoms), 2)) for _ in range(how_many)
        ]

    required, changed = links(count), [(*link, random.random() < 0.5) for link in links(present)]

    def rewrite(world, *atoms):
        world.require(*(world.is_linked(link, atoms[a], atoms[b]) for link, (a, b) in required))
        world.require(*(test(world, atoms) for test in tests))
        shift = world.choice(options) if options else 0
        atoms = [*atoms, *([world.create(creates, x=atoms[0].y)] if creates else [])]
        for link, (a, b), exists in changed:
            world.set_link(link, atoms[a], atoms[b], exists)
        for index, field, value in sets:
            setattr(atoms[index], field, (value(world, atoms) + shift) % 4)
        if removes:
            world.remove(atoms[0])

    catalysts = random.choice([None, 1, 2, (0, 2), (1, None), "all"])
    via = random.choice([None, *LINKS]) if catalysts else None
    catalyst_type = random.choice(TYPES) if catalysts else None
    group = {"catalysts": catalysts, "via": via, "catalyst_type": catalyst_type}
    return SimpleNamespace(types=types, rewrite=rewrite, options=options, **group)


class Declared:
    """The world in which a function describes itself to a `ccm.System`."""

    require, choice, where = map(staticmethod, (ccm.require, ccm.choice, ccm.where))
    minimum, maximum = map(staticmethod, (ccm.minimum, ccm.maximum))

    def __init__(self, reference):
        self.system = system = ccm.System()
        self.table, self.remove = ccm.table(TABLE), system.remove
        self._types = {name: system.atom_type(name, x=int, y=int, name=int) for name in TYPES}
        self._links = {name: system.link_type(name, directed=LINKS[name]) for name in LINKS}
        atoms = {
            name: self.create(atom.type, x=atom.x, y=atom.y, name=name)
            for name, atom in reference.atoms.items()
        }
        for link, a, b in reference.links:
            self.set_link(link, atoms[a], atoms[b], True)

    def declare(self, degrees, rules):
        for definition in degrees:
            declare = self.system.order(
                *map(self._types.get, definition.types), link=self._links.get(definition.link)
            )
            declare(lambda *atoms, degree=definition: degree.value(self, atoms))
        for definition in rules:
            declare = self.system.rule(
                *map(self._types.get, definition.types),
                catalysts=definition.catalysts,
                via=self._links.get(definition.via),
                catalyst_type=self._types.get(definition.catalyst_type),
            )
            declare(lambda *atoms, rule=definition: rule.rewrite(self, *atoms))

    def create(self, kind, **state):
        return self._types[kind](**state)

    def is_linked(self, link, a, b):
        return self._links[link](a, b)

    def set_link(self, link, a, b, exists):
        (self._links[link].add if exists else self._links[link].remove)(a, b)

    def snapshot(self):
        """A created atom has the name 0."""
        reference = Reference()
        for kind, atoms in self._types.items():
            for atom in atoms:
                reference.create(kind, x=atom.x, y=atom.y, name=atom.name)
        for link, pairs in self._links.items():
            for a, b in pairs:
                reference.set_link(link, a, b, True)
        return reference

    def name_created(self, name):
        for atom in (atom for atoms in self._types.values() for atom in atoms):
            atom.name = atom.name or name


class Reference:
    """The world in which a function just does what it says."""

    minimum, maximum = min, max
    table = {(row, column): TABLE[row][column] for row in range(3) for column in range(3)}  # noqa: RUF012

    def __init__(self):
        self.atoms, self.links = {}, set()
        self._applies, self._drawn = True, 0

    @classmethod
    def at_random(cls, random):
        world = cls()
        for name in range(1, random.randint(2, 6)):
            kind = random.choice([*TYPES, "A"])
            world.create(kind, x=random.randrange(4), y=random.randrange(4), name=name)
        for link, (a, b) in product(LINKS, permutations(world.atoms.values(), 2)):
            if random.random() < 0.35:
                world.set_link(link, a, b, True)
        return world

    def __eq__(self, other):
        return (self.atoms, self.links) == (other.atoms, other.links)

    def where(self, test, then, otherwise):
        return then if test else otherwise

    def require(self, *tests):
        self._applies &= all(tests)

    def choice(self, options):
        return self._drawn

    def create(self, kind, x=0, y=0, name=0):
        self.atoms[name] = SimpleNamespace(type=kind, x=x, y=y, name=name)
        return self.atoms[name]

    def remove(self, atom):
        del self.atoms[atom.name]
        self.links = {link for link in self.links if atom.name not in link[1:]}

    def is_linked(self, link, a, b):
        return (link, a.name, b.name) in self.links

    def set_link(self, link, a, b, exists):
        keys = {(link, a.name, b.name)} | (set() if LINKS[link] else {(link, b.name, a.name)})
        self.links = self.links | keys if exists else self.links - keys

    def instances(self, degrees, names):
        """Each local order degree among these atoms, with its value and how much it counts."""
        atoms = [self.atoms[name] for name in names if name in self.atoms]
        for degree in degrees:
            is_mutual = degree.types in (["A", "A"], ["B", "B"]) and not LINKS.get(degree.link)
            for match in permutations(atoms, len(degree.types)):
                fits = [atom.type for atom in match] == degree.types
                if fits and (degree.link is None or self.is_linked(degree.link, *match)):
                    yield degree, degree.value(self, match), 0.5 if is_mutual else 1

    def order(self, degrees, names):
        return sum(value * share for _, value, share in self.instances(degrees, names))

    def meets(self, degrees):
        return all(
            value for degree, value, _ in self.instances(degrees, self.atoms) if degree.is_condition
        )

    def reactions(self, degrees, rules):
        """Each world that a rule can lead to, with the most that its order can gain on the way."""
        for rule in rules:
            for names, drawn in product(
                permutations(self.atoms, len(rule.types)), range(rule.options or 1)
            ):
                if [self.atoms[name].type for name in names] != rule.types:
                    continue
                after = copy.deepcopy(self)
                after._drawn = drawn
                rule.rewrite(after, *(after.atoms[name] for name in names))
                if after._applies:
                    groups = ([*names, *catalysts, 0] for catalysts in self._catalysts(rule, names))
                    yield (
                        after,
                        max(
                            after.order(degrees, group) - self.order(degrees, group)
                            for group in groups
                        ),
                    )

    def _catalysts(self, rule, names):
        def is_near(name):
            return any(
                {(rule.via, name, other), (rule.via, other, name)} & self.links for other in names
            )

        others = [name for name, atom in self.atoms.items() if atom.type == rule.catalyst_type]
        others = [
            name for name in others if name not in names and (rule.via is None or is_near(name))
        ]
        counts = {None: 0, "all": math.inf}.get(rule.catalysts, rule.catalysts)
        least, most = counts if isinstance(counts, tuple) else (counts, counts)
        least, most = (
            min(math.inf if limit is None else limit, len(others)) for limit in (least, most)
        )
        return [
            chosen for count in range(least, most + 1) for chosen in combinations(others, count)
        ]
