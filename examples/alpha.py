"""Alpha: give the letters the values 1 to 26, so that each word adds up to its number."""

from string import ascii_uppercase

from parsolve import cp

WORDS = """
    BALLET 45   CELLO 43      CONCERT 74   FLUTE 30   FUGUE 50
    GLEE 66     JAZZ 58       LYRE 47      OBOE 53    OPERA 65
    POLKA 59    QUARTET 50    SAXOPHONE 134   SCALE 51   SOLO 37
    SONG 61     SOPRANO 82    THEME 72     VIOLIN 100   WALTZ 34
""".split()  # noqa: SIM905


def build(strength: str | None = None) -> tuple[cp.Model, dict[str, cp.Expr]]:
    model = cp.Model()
    value = {letter: model.int_var(1, 26, name=letter) for letter in ascii_uppercase}
    model.add(cp.all_different(value.values(), strength=strength))
    for word, total in zip(WORDS[::2], WORDS[1::2], strict=True):
        model.add(sum(value[letter] for letter in word) == int(total))
    return model, value


if __name__ == "__main__":
    model, value = build()
    for solution in model.solutions():
        print(*(f"{letter}={number}" for letter, number in solution[value].items()))
