"""From recorded rules and order degrees to what the native engine runs.

A rule's gain is the order of its atoms after the rewrite less that before. Terms that are the same
on both sides cancel, such as all those among catalysts.
"""

from __future__ import annotations

from itertools import permutations, product

from parsolve.ccm._code import Code
from parsolve.ccm._expressions import operand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from parsolve.ccm._atoms import AtomType, LinkType
    from parsolve.ccm._code import Instruction
    from parsolve.ccm._expressions import Expr
    from parsolve.ccm._rewrites import Link, Rewrite

    Tagged = tuple[str, tuple[int, ...]]
    Scoring = tuple[list[Instruction], int, int | None]
    #: The catalysts' type if it is given, the link that leads to them, and the least and most.
    Group = tuple[AtomType | None, LinkType | None, tuple[int, int]]

_CATALYST = -1


class Degree:
    """A local order degree, on one atom, on two, or on two with a link."""

    def __init__(self, recording: Rewrite, link: LinkType | None, best: float | None) -> None:
        if recording.result is None:
            raise TypeError(f"{recording.name} must return a number or a condition")
        self.name, self.value, self.link = recording.name, operand(recording.result), link
        self.types = [atom._type for atom in recording.atoms]
        self.best = 1.0 if best is None and self.value.kind is bool else best
        # Then neither of two atoms comes first, and both orders count half.
        self.is_mutual = (
            len(self.types) == 2
            and self.types[0] is self.types[1]
            and (link is None or not link._is_directed)
        )

    def compiled(self) -> tuple[list[int], list[Instruction], int, float | None]:
        code = Code()
        terms: dict[int, float] = {}
        for slots in ((0, 1), (1, 0))[: 1 + self.is_mutual]:

            def load(leaf: Expr, slots: tuple[int, int] = slots) -> int:
                if leaf.operation == "field":
                    return code.load("field", slots[leaf.detail[0]], leaf.detail[1])
                link, source, target = leaf.detail
                return code.load("linked", link, slots[source], slots[target])

            register = code.lower(self.value, load)
            terms[register] = terms.get(register, 0) + (0.5 if self.is_mutual else 1)
        value = code.total(terms)
        instructions, numbers = code.finish([value])
        scope = [kind._number for kind in (*self.types, self.link) if kind is not None]
        return scope, instructions, numbers[value], self.best


class CompiledRule:
    def __init__(
        self, rewrite: Rewrite, group: Group | None, weight: float, degrees: Sequence[Degree]
    ) -> None:
        self._rewrite, self._degrees, self._code = rewrite, degrees, Code()
        self._types = {atom._number: atom._type for atom in rewrite.atoms}
        self._slots: dict[int, int] = {}
        #: The links that drawing a match has followed.
        self._followed: set[Link] = set()
        self.weight = weight
        self.draws = [*self._plan(), *(("choice", (count,)) for count in rewrite.choices)]
        for number in range(rewrite.matched, len(rewrite.atoms)):
            self._slots[number] = len(self.draws) + number - rewrite.matched
        self.guard: int | None = None
        #: Whether it changes any order degree that it sees.
        self.can_gain = False
        self.scoring = self._scoring(with_catalyst=False)
        self.group = None if group is None else self._group(*group)
        self._describe_effects()

    def compiled(self) -> dict[str, object]:
        """What the native engine reads."""
        matching = "weight", "draws", "guard", "scoring", "group"
        return {
            name: vars(self)[name] for name in (*matching, "values", "integers", "reals", "effects")
        }

    def _plan(self) -> Iterator[Tagged]:
        """Each atom is drawn along a required link if one leads to it."""
        links = [
            requirement.detail
            for requirement in self._rewrite.requirements
            if requirement.operation == "linked"
        ]
        slots, patterns = self._slots, range(self._rewrite.matched)
        while len(slots) < len(patterns):
            key = next((link for link in links if (link[1] in slots) != (link[2] in slots)), None)
            if key is None:
                number = next(pattern for pattern in patterns if pattern not in slots)
                yield "any", (self._types[number]._number,)
            else:
                link, source, target = key
                known, number = (source, target) if source in slots else (target, source)
                self._followed.add(key)
                yield "linked", (self._types[number]._number, link, slots[known], known == source)
            slots[number] = len(slots)

    def _load(self, leaf: Expr) -> int:
        """A leaf of the rule's own expressions, which speak of the state before it."""
        if leaf.operation == "choice":
            return self._code.load("choice", self._rewrite.matched + leaf.detail)
        if leaf.operation == "field":
            return self._field(*leaf.detail, after=False)
        return self._linked(leaf.detail, after=False)

    def _field(self, number: int, field: int, *, after: bool) -> int:
        if after and number != _CATALYST:
            return self._code.lower(self._rewrite.atoms[number]._state[field], self._load)
        return self._code.load("field", self._slots[number], field)

    def _linked(self, key: Link, *, after: bool) -> int:
        link, source, target = key = self._rewrite.system._links[key[0]]._key(*key[1:])
        if after:
            return self._code.lower(self._rewrite.is_linked(key), self._load)
        if key in self._followed:
            return self._code.constant(1)
        return self._code.load("linked", link, self._slots[source], self._slots[target])

    def _instance(self, degree: Degree, atoms: tuple[int, ...], after: bool) -> int:
        def load(leaf: Expr) -> int:
            if leaf.operation == "field":
                return self._field(atoms[leaf.detail[0]], leaf.detail[1], after=after)
            link, source, target = leaf.detail
            return self._linked((link, atoms[source], atoms[target]), after=after)

        value = self._code.lower(degree.value, load)
        if degree.link is None:
            return value
        is_linked = self._linked((degree.link._number, atoms[0], atoms[1]), after=after)
        return self._code.compute("select", is_linked, value, self._code.constant(0))

    def _scoring(self, *, with_catalyst: bool) -> Scoring:
        """Of the terms that have the catalyst, or of those that do not."""
        rewrite, code = self._rewrite, self._code
        wholes: dict[int, float] = {}
        reals: dict[int, float] = {}
        for after in False, True:
            numbers = (
                set(range(len(rewrite.atoms))) - rewrite.removed
                if after
                else range(rewrite.matched)
            )
            present = [*sorted(numbers), *[_CATALYST] * with_catalyst]
            for degree in self._degrees:
                terms = reals if degree.value.kind is float else wholes
                factor = (1 if after else -1) * (0.5 if degree.is_mutual else 1)
                for atoms in permutations(present, len(degree.types)):
                    fits = [self._types[number] for number in atoms] == degree.types
                    if fits and with_catalyst == (_CATALYST in atoms):
                        register = self._instance(degree, atoms, after)
                        terms[register] = terms.get(register, 0) + factor
        # Whole terms are added up apart, where they are exact however large.
        zero, whole = code.constant(0), code.total(wholes)
        gain, size = whole, None
        if (real := code.total(reals)) != zero:
            rounded = [whole] * (whole != zero) + [term for term in reals if reals[term]]
            size = code.total({code.compute("distance", term, zero): 1 for term in rounded})
            gain = real if whole == zero else code.compute("add", real, whole)
        self.can_gain |= gain != zero
        guard = None if with_catalyst else self._guard()
        instructions, numbers_of = code.finish(
            [register for register in (gain, size, guard) if register is not None]
        )
        if guard is not None:
            self.guard = numbers_of[guard]
        return instructions, numbers_of[gain], None if size is None else numbers_of[size]

    def _guard(self) -> int | None:
        """A requirement is looked at only where those before it hold."""
        code = self._code
        guard = true = code.constant(1)
        for requirement in reversed(self._rewrite.requirements):
            guard = code.compute(
                "select", code.lower(requirement, self._load), guard, code.constant(0)
            )
        return None if guard == true else guard

    def _group(
        self, atom_type: AtomType | None, link: LinkType | None, counts: tuple[int, int]
    ) -> tuple[int, int | None, tuple[int, int], Scoring]:
        atom_type = self._catalyst_type(link) if atom_type is None else atom_type
        self._types[_CATALYST], self._slots[_CATALYST] = atom_type, len(self.draws)
        if link is not None and not link._is_directed and self._rewrite.matched == 1:
            self._followed.add(link._key(0, _CATALYST))
        scoring = self._scoring(with_catalyst=True)
        return atom_type._number, None if link is None else link._number, counts, scoring

    def _catalyst_type(self, link: LinkType | None) -> AtomType:
        """The link's other end, by the degrees on it or else those on pairs, or the first type."""
        matched = [self._types[number] for number in range(self._rewrite.matched)]
        pairs = [degree for degree in self._degrees if len(degree.types) == 2 and link is not None]
        for degrees, near in product(
            ([degree for degree in pairs if degree.link is link], pairs), matched
        ):
            ends = {
                degree.types[degree.types[0] is near] for degree in degrees if near in degree.types
            }
            if len(ends) > 1:
                names = " or ".join(sorted(end._name for end in ends))
                raise ValueError(f"give {self._rewrite.name} a catalyst_type: {names}")
            if ends:
                return ends.pop()
        return matched[0]

    def _describe_effects(self) -> None:
        rewrite, slots = self._rewrite, self._slots
        # For each atom that is there afterwards, the register of each field that is written.
        written = {
            atom._number: {
                field: self._field(atom._number, field, after=True)
                for field, value in enumerate(atom._state)
                if value.operation != "field" or value.detail != (atom._number, field)
            }
            for atom in rewrite.atoms
            if atom._number not in rewrite.removed or atom._number >= rewrite.matched
        }
        self.values, numbers = self._code.finish(
            [register for all_ in written.values() for register in all_.values()]
        )
        self.integers: list[int] = []
        self.reals: list[int] = []
        self.effects: list[Tagged] = []
        for number, fields in written.items():
            atom_type, values = (
                self._types[number],
                [numbers[register] for register in fields.values()],
            )
            for field, value in zip(fields, values, strict=True):
                (self.reals if atom_type._kinds[field] is float else self.integers).append(value)
                if number < rewrite.matched:
                    self.effects.append(("set", (slots[number], field, value)))
            if number >= rewrite.matched:
                self.effects.append(("create", (atom_type._number, *values)))
        for (link, source, target), exists in rewrite.links.items():
            self.effects.append(("link", (link, slots[source], slots[target], exists)))
        self.effects += [("remove", (slots[number],)) for number in sorted(rewrite.removed)]
