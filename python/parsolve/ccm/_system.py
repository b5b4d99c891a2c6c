"""A reaction system that the user declares."""

from __future__ import annotations

import warnings
from _thread import allocate_lock
from functools import partial

from parsolve import _native
from parsolve._run import arguments
from parsolve._run.result import Status
from parsolve.ccm._atoms import Atom, AtomType, LinkType
from parsolve.ccm._compiler import CompiledRule, Degree
from parsolve.ccm._expressions import number_kind
from parsolve.ccm._result import Finding
from parsolve.ccm._rewrites import RECORDING, Rewrite
from parsolve.ccm._runs import Runnable, catalyst_range

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn, TypeVar

    from parsolve._cluster.execution import Execution
    from parsolve._cluster.races import Engine
    from parsolve._run.reaction_settings import Settings
    from parsolve.ccm._compiler import Group
    from parsolve.ccm._runs import Catalysts

    Function = TypeVar("Function", bound=Callable[..., Any])

_MAX_RULES = 10_000
_MAX_PATTERNS = 32
# Odd and large, so that one seed's later runs are not the first runs of other seeds in use.
_SEED_STEP = 0xD1342543DE82EF95


class System(Runnable):
    """Atoms, links, rules and order degrees. `run` changes the atoms, and goes on from there.

    The function of a rule or of an order degree is called once, when it is declared. What it does
    to its arguments is recorded, and runs in Rust.
    """

    _sense = 1

    def __init__(self) -> None:
        self._memory = _native.CcmMemory()
        self._types: list[AtomType] = []
        self._links: list[LinkType] = []
        self._degrees: list[Degree] = []
        self._rules: list[tuple[Rewrite, Group | None, float]] = []
        self._compiled: _native.CcmChemistry | None = None
        #: The names of the compiled rules whose gain is always 0.
        self._idle: list[str] = []
        self._runs = 0
        self._running = allocate_lock()

    def atom_type(self, name: str, /, **fields: type) -> AtomType:
        """A new type of atom, each of whose fields is an `int`, a `float` or a `bool`."""
        self._types.append(AtomType(self, name, fields))
        return self._types[-1]

    def link_type(self, name: str, /, *, directed: bool = True) -> LinkType:
        """A new type of link, between atoms of any types."""
        self._links.append(LinkType(self, name, directed))
        return self._links[-1]

    def remove(self, atom: Any) -> None:
        """Take an atom out, with its links."""
        if (rewrite := self._recording()) is not None:
            rewrite.remove(atom)
        else:
            self._changing().remove(self._place_of(atom))

    def order(
        self, *types: AtomType, link: LinkType | None = None, best: float | None = None
    ) -> Callable[[Function], Function]:
        """Decorates a local order degree: a number or a condition, higher for better.

        Args:
            types: Of the one atom or the two atoms that the function takes.
            link: Only two atoms with such a link have the degree.
            best: Its highest value, which it has everywhere in a solution. For a condition, true.
                A degree without one is just raised as far as it will go.
        """
        self._check_declaration(types, 2, link)
        if link is not None and len(types) != 2:
            raise TypeError("an order degree on a link needs the types of both its atoms")
        if best is not None:
            number_kind(best)

        def declare(function: Function) -> Function:
            self._degrees.append(Degree(Rewrite(function, types, is_rule=False), link, best))
            self._compiled = None
            return function

        return declare

    def rule(
        self,
        *types: AtomType,
        catalysts: Catalysts | None = None,
        catalyst_type: AtomType | None = None,
        via: LinkType | None = None,
        weight: float = 1,
    ) -> Callable[[Function], Function]:
        """Decorates a rule, which may set fields, change links, and create and remove atoms.

        Args:
            types: Of the different atoms that it matches, which the function takes.
            catalysts: How many more are matched and counted: a number, "all", or the least and
                the most, between which it varies. By default none, or with `via` all.
            catalyst_type: By default the first of `types`, or with `via` the type that the order
                degrees have at the link's other end.
            via: Catalysts are those that have such a link with a matched atom, either way.
            weight: How often it is tried, compared with the other rules.
        """
        self._check_declaration(types, _MAX_PATTERNS, via)
        if (weight := arguments.check_factor("weight", weight)) > 1e300:
            raise ValueError("weight is too large")
        group = None
        if catalysts is not None or via is not None:
            if catalyst_type is not None:
                self._check_declaration((catalyst_type,), 1, None)
            group = catalyst_type, via, catalyst_range("all" if catalysts is None else catalysts)
        elif catalyst_type is not None:
            raise TypeError("say how many catalysts of that type there are")

        def declare(function: Function) -> Function:
            rewrite = Rewrite(function, types, is_rule=True)
            if rewrite.result is not None:
                raise TypeError(f"{rewrite.name} must change its atoms, and return nothing")
            if len(self._rules) == _MAX_RULES or len(rewrite.atoms) > 2 * _MAX_PATTERNS:
                raise ValueError(
                    f"there may be {_MAX_RULES:,} rules, each with {2 * _MAX_PATTERNS} atoms in all"
                )
            if not CompiledRule(rewrite, None, weight, []).effects:
                raise ValueError(f"{rewrite.name} changes nothing")
            self._rules.append((rewrite, group, weight))
            self._compiled = None
            return function

        return declare

    def __repr__(self) -> str:
        atoms = sum(self._memory.count(atom_type._number) for atom_type in self._types)
        return f"<System: {atoms:,} atoms, {len(self._rules)} rules, {len(self._degrees)} degrees>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a System cannot be pickled or copied: pass on a function that builds it")

    def _check_declaration(self, types: tuple[Any, ...], most: int, link: Any) -> None:
        self._changing()
        if not 1 <= len(types) <= most or not all(isinstance(kind, AtomType) for kind in types):
            raise TypeError(
                f"expected from 1 to {most} atom types, as in @system.rule(Queen, Queen)"
            )
        if link is not None and not isinstance(link, LinkType):
            raise TypeError(f"expected a link type, not {link!r}")
        if any(kind is not None and kind._system is not self for kind in (*types, link)):
            raise ValueError("that type belongs to another system")

    def _recording(self) -> Rewrite | None:
        rewrite = RECORDING.get()
        if rewrite is not None and rewrite.system is not self:
            raise ValueError("that type belongs to another system")
        return rewrite

    def _reading(self) -> _native.CcmMemory:
        if (rewrite := self._recording()) is not None:
            raise TypeError(
                f"{rewrite.name} can use only its own arguments, not the working memory"
            )
        return self._memory

    def _changing(self) -> _native.CcmMemory:
        if self._running.locked():
            raise RuntimeError("the system is running")
        return self._reading()

    def _place_of(self, atom: Any) -> int:
        if not isinstance(atom, Atom):
            raise TypeError(f"expected an atom, not {atom!r}")
        if atom._type._system is not self:
            raise ValueError("that atom belongs to another system")
        if self._memory.serial(atom._place) != atom._serial:
            raise ValueError(f"that {atom._type._name} has been removed")
        return atom._place

    def _react(self, settings: Settings, execution: Execution) -> _native.CcmOutcome:
        self._reading()
        if not self._degrees:
            raise ValueError("the system has no order degree: declare one with @system.order")
        if not self._running.acquire(blocking=False):
            raise RuntimeError("the system is running")
        try:
            if self._compiled is None:
                rules = [CompiledRule(*rule, self._degrees) for rule in self._rules]
                degrees = [degree.compiled() for degree in self._degrees]
                self._compiled = _native.CcmChemistry([rule.compiled() for rule in rules], degrees)
                self._idle = [rule._rewrite.name for rule in rules if not rule.can_gain]
            must_rise = not settings.may_stay_level and settings.annealing is None
            for name in self._idle if must_rise else ():
                warnings.warn(
                    f"the rule {name} never reacts, since it changes no order degree on or among "
                    "its atoms and catalysts",
                    stacklevel=3,
                )
            # Otherwise short runs, one after another, would all make the same choices.
            settings.seed = (settings.seed + self._runs * _SEED_STEP) % 2**64
            outcome = super()._react(settings, execution)
            self._runs += 1
            if outcome.answer is not None:
                self._memory = outcome.answer[0]
            return outcome
        finally:
            self._running.release()

    def _engine(self) -> Engine:
        assert self._compiled is not None
        return partial(_native.CcmMemory.react, self._memory, self._compiled)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        _, is_solution, order, fault = outcome.answer
        if fault is not None:
            is_rule, index = fault
            name = self._rules[index][0].name if is_rule else self._degrees[index].name
            raise ArithmeticError(
                f"{f'the rule {name}, or an order degree under it,' if is_rule else name} is "
                "undefined for some atoms: it divides by zero, has an index out of range, "
                "or makes a number too large"
            )
        return Finding(Status.SAT if is_solution else Status.UNKNOWN, objective=order)
