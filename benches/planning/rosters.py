"""Nurse rosters, from the files of Curtois and Qu."""

from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, LinearExpr


def _sections(text):
    sections = {}
    for line in map(str.strip, text.splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")] = []
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def roster(text):
    sections, model = _sections(text), CpModel()
    days, shifts = range(int(sections["HORIZON"][0][0])), sections["SHIFTS"]
    works = {
        row[0]: [{shift[0]: model.new_bool_var("") for shift in shifts} for _ in days]
        for row in sections["STAFF"]
    }
    for person, *contract in sections["STAFF"]:
        _keep_contract(model, works[person], shifts, contract)
    for person, *free in sections["DAYS_OFF"]:
        model.add_bool_and(~shift for day in free for shift in works[person][int(day)].values())
    costs = [
        int(weight) * (1 - works[person][int(day)][shift])
        for person, day, shift, weight in sections["SHIFT_ON_REQUESTS"]
    ]
    costs += (
        int(weight) * works[person][int(day)][shift]
        for person, day, shift, weight in sections["SHIFT_OFF_REQUESTS"]
    )
    for day, shift, needed, too_few, too_many in sections["COVER"]:
        under, over = (model.new_int_var(0, most, "") for most in (int(needed), len(works)))
        staffed = LinearExpr.sum([row[int(day)][shift] for row in works.values()])
        model.add(staffed + under - over == int(needed))
        costs.append(int(too_few) * under + int(too_many) * over)
    model.minimize(LinearExpr.sum(costs))
    return model


def _keep_contract(model, row, shifts, contract):
    most_shifts, *limits = contract
    most_minutes, least_minutes, longest, shortest, shortest_off, weekends = map(int, limits)
    busy = [model.new_bool_var("") for _ in row]
    for day, is_busy in zip(row, busy, strict=True):
        model.add_exactly_one(~is_busy, *day.values())
    for shift, _, barred in (shift for shift in shifts if shift[2]):
        for today, tomorrow in pairwise(row):
            model.add_at_most_one(today[shift], *(tomorrow[other] for other in barred.split("|")))
    for shift, most in (limit.split("=") for limit in most_shifts.split("|")):
        model.add(LinearExpr.sum([day[shift] for day in row]) <= int(most))
    minutes = LinearExpr.sum([int(length) * day[name] for day in row for name, length, _ in shifts])
    model.add_linear_constraint(minutes, least_minutes, most_minutes)
    for first in range(len(row) - longest):
        model.add_bool_or(~is_busy for is_busy in busy[first : first + longest + 1])
    for states, least in (busy, shortest), ([~is_busy for is_busy in busy], shortest_off):
        for length in range(1, least):
            for before in range(len(row) - length - 1):
                run = states[before + 1 : before + length + 1]
                model.add_bool_or(states[before], *(~x for x in run), states[before + length + 1])
    worked = [model.new_bool_var("") for _ in range(len(row) // 7)]
    for week, is_worked in enumerate(worked):
        model.add_max_equality(is_worked, busy[7 * week + 5 : 7 * week + 7])
    model.add(LinearExpr.sum(worked) <= weekends)
