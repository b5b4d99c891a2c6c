"""Photo: line people up so that as many as possible stand beside whom they wish to."""

from parsolve import cp

WISHES = [
    *((0, 2), (0, 4), (0, 7), (1, 4), (1, 8), (2, 3), (2, 4), (3, 0), (3, 4), (4, 5)),
    *((4, 0), (5, 0), (5, 8), (6, 2), (6, 7), (7, 8), (7, 6), (3, 9), (8, 9), (9, 10)),
]


def build(people: int = 11) -> tuple[cp.Model, cp.Array]:
    model = cp.Model()
    place = model.int_vars(people, 0, people - 1, name="place")
    model.add(cp.all_different(place, strength="value"))
    model.add(place[0] < place[1])  # The mirror image is as good.
    model.maximize(sum(abs(place[a] - place[b]) == 1 for a, b in WISHES if max(a, b) < people))
    return model, place


if __name__ == "__main__":
    model, place = build()
    result = model.solve()
    print(result.objective, "wishes are met by", *result[place].argsort())
