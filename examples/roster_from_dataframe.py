"""A week's roster for a café, from tables of its staff, its needs and their wishes."""

import pandas as pd

from parsolve import cp

DAYS, SHIFTS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"], ["early", "late"]
staff = pd.DataFrame(
    {
        "pay": [96.5, 88.0, 104.25, 80.0, 80.0, 92.75],
        "most_shifts": [5, 5, 4, 5, 3, 5],
        "has_key": [True, False, True, False, False, True],
    },
    index=["Ada", "Bo", "Cy", "Di", "Ed", "Flo"],
)
slots = pd.MultiIndex.from_product([DAYS, SHIFTS], names=["day", "shift"])
needed = pd.Series([2, 2, 2, 1, 2, 2, 2, 1, 2, 2, 3, 2], index=slots)
days_off = pd.DataFrame(
    {
        "person": ["Ada", "Bo", "Di", "Flo"],
        "day": ["Sat", "Sat", "Fri", "Sat"],
        "worth": [30, 20, 5, 40],
    }
)

m = cp.Model()
works = m.bool_vars(index=slots, columns=staff.index, name="works")
on_day = works.groupby("day").sum()

m.add(works.sum(axis=1) == needed, name="cover")
m.add(works.loc[:, staff["has_key"]].sum(axis=1) >= 1, name="someone has a key")
m.add(on_day <= 1, name="one shift a day")
m.add(works.sum() <= staff["most_shifts"], name="contracts")
m.add(cp.sum(works * staff["pay"]) <= 2100, name="budget")
for person, day, worth in days_off.itertuples(index=False):
    m.add_soft(on_day.loc[day, person] == 0, weight=worth, name=f"{person} is off on {day}")
# The wishes come first. Then the busiest person is to have as few late shifts as can be.
m.minimize(0, cp.max(works.xs("late", level="shift").sum()))

result = m.solve()
print(result[works].map(lambda is_working: "x" if is_working else "."))
print("Wishes that are not met:", ", ".join(result.broken.names))
print(result.status.name, result.objectives)
