"""A fortnight's roster for a ward, which meets as many wishes as it can."""

from parsolve import cp

OFF, EARLY, LATE, NIGHT = range(4)
STAFF, DAYS = 7, 14
NEEDED = {EARLY: 2, LATE: 1, NIGHT: 1}
#: Who would like which days off.
WISHES = {0: [0, 1, 2, 3], 1: [0, 1, 5, 6], 2: [0, 5, 6], 3: [0, 5, 6, 13], 4: [5, 12, 13]}


def rules() -> dict[tuple[tuple[int, int], int], tuple[int, int]]:
    """A state is the last shift and the days worked in a row. No shift is earlier than the last."""
    transitions = {}
    for last in range(4):
        for worked in range(5):
            transitions[(last, worked), OFF] = OFF, 0
            for shift in range(max(last, EARLY), 4 if worked < 4 else 0):
                transitions[(last, worked), shift] = shift, worked + 1
    return transitions


def build() -> tuple[cp.Model, cp.Array]:
    model = cp.Model()
    shift, transitions = model.int_vars((STAFF, DAYS), OFF, NIGHT, name="shift"), rules()
    model.add(cp.global_cardinality(day, NEEDED) for day in shift.T)
    model.add(cp.regular(days, transitions, (OFF, 0), transitions.values()) for days in shift)
    model.add((shift != OFF).sum(axis=1) == 8, (shift == NIGHT).sum(axis=1) <= 3)
    model.maximize(cp.sum(shift[person, days] == OFF for person, days in WISHES.items()))
    return model, shift


if __name__ == "__main__":
    model, shift = build()
    result = model.solve(time_limit=30)
    for row in result[shift]:
        print(*(".ELN"[kind] for kind in row))
    print(result.objective, "of", sum(map(len, WISHES.values())), "wishes are met")
