"""Nurse rosters, from the files of Curtois and Qu."""

from itertools import pairwise

from ortools.sat.python.cp_model import LinearExpr

from parsolve import cp


class _ForCpSat:
    """The words in which a roster is stated."""

    total = staticmethod(LinearExpr.sum)

    def __init__(self, model):
        self.model, self.any_of = model, model.add_bool_or
        self.at_most_one = model.add_at_most_one

    def boolean(self):
        return self.model.new_bool_var("")

    def is_one_of(self, shifts):
        self.model.add_exactly_one(~(is_busy := self.boolean()), *shifts)
        return is_busy

    def is_any(self, conditions):
        self.model.add_max_equality(result := self.boolean(), conditions)
        return result

    def shortfall_and_excess(self, staffed, needed, most):
        under, over = (self.model.new_int_var(0, limit, "") for limit in (needed, most))
        self.model.add(staffed + under - over == needed)
        return under, over


class _ForParsolve:
    total, is_any = staticmethod(cp.sum), staticmethod(cp.any)

    def __init__(self, model):
        self.model, self.boolean = model, model.bool_var

    def any_of(self, conditions):
        self.model.add(cp.any(conditions))

    def at_most_one(self, conditions):
        self.model.add(cp.sum(conditions) <= 1)

    def is_one_of(self, shifts):
        self.model.add(cp.sum(shifts) == (is_busy := self.boolean()))
        return is_busy

    def shortfall_and_excess(self, staffed, needed, _):
        return cp.max(0, needed - staffed), cp.max(0, staffed - needed)


class Roster:
    def __init__(self, text):
        self.sections = {}
        for line in map(str.strip, text.splitlines()):
            if line.startswith("SECTION_"):
                rows = self.sections[line.removeprefix("SECTION_")] = []
            elif line and not line.startswith("#"):
                rows.append(line.split(","))

    def for_cpsat(self, model):
        return self._state(model, _ForCpSat(model))

    def for_parsolve(self, model):
        return self._state(model, _ForParsolve(model))

    def _state(self, model, words):
        sections = self.sections
        days, shifts = range(int(sections["HORIZON"][0][0])), sections["SHIFTS"]
        works = {
            row[0]: [{shift[0]: words.boolean() for shift in shifts} for _ in days]
            for row in sections["STAFF"]
        }
        for person, *contract in sections["STAFF"]:
            _keep_contract(words, works[person], shifts, contract)
        for person, *free in sections["DAYS_OFF"]:
            model.add(
                words.total([x for day in free for x in works[person][int(day)].values()]) == 0
            )
        costs = [
            int(weight) * (1 - works[person][int(day)][shift])
            for person, day, shift, weight in sections["SHIFT_ON_REQUESTS"]
        ]
        costs += (
            int(weight) * works[person][int(day)][shift]
            for person, day, shift, weight in sections["SHIFT_OFF_REQUESTS"]
        )
        for day, shift, needed, too_few, too_many in sections["COVER"]:
            staffed = words.total([row[int(day)][shift] for row in works.values()])
            under, over = words.shortfall_and_excess(staffed, int(needed), len(works))
            costs.append(int(too_few) * under + int(too_many) * over)
        model.minimize(words.total(costs))
        return [x for row in works.values() for day in row for x in day.values()]


def _keep_contract(words, row, shifts, contract):
    add, (most_shifts, *limits) = words.model.add, contract
    most_minutes, least_minutes, longest, shortest, shortest_off, weekends = map(int, limits)
    busy = [words.is_one_of(list(day.values())) for day in row]
    for shift, _, barred in (shift for shift in shifts if shift[2]):
        for today, tomorrow in pairwise(row):
            words.at_most_one([today[shift], *(tomorrow[other] for other in barred.split("|"))])
    for shift, most in (limit.split("=") for limit in most_shifts.split("|")):
        add(words.total([day[shift] for day in row]) <= int(most))
    minutes = words.total([int(length) * day[name] for day in row for name, length, _ in shifts])
    add(least_minutes <= minutes)
    add(minutes <= most_minutes)
    for first in range(len(row) - longest):
        words.any_of([~is_busy for is_busy in busy[first : first + longest + 1]])
    for states, least in (busy, shortest), ([~is_busy for is_busy in busy], shortest_off):
        for length in range(1, least):
            for before in range(len(row) - length - 1):
                run = states[before + 1 : before + length + 1]
                words.any_of([states[before], *(~x for x in run), states[before + length + 1]])
    worked = [words.is_any(busy[saturday : saturday + 2]) for saturday in range(5, len(row), 7)]
    add(words.total(worked) <= weekends)
