"""Changes to a text's numbers, words and lines, which get further than changes to its bytes."""

import re

_NUMBERS = [0, 1, 2, 3, 7, 64, 513, 4097, 10**6, 10**8, 10**15, 10**18]
_NUMBERS += [2**power + step for power in (24, 31, 32, 62, 63, 64, 125, 127) for step in (-1, 0)]
_WORDS = [b"", b"null", b"true", b"[]", b"{}", b'""', b"1.5", b"1e400", b"NaN", b"[[]]", b"1..0"]


def mutated(data, random):
    pattern = random.choice([rb"-?\d+", rb"-?\d+", rb"[\w.]+", rb"\[[^][]*\]", rb".*\n"])
    if not (parts := list(re.finditer(pattern, data))):
        return data + random.randbytes(1)
    part, other = random.choice(parts), random.choice(parts)[0]
    number = b"%d" % (random.choice(_NUMBERS) * random.choice([1, 1, -1]))
    choices = [other, other, number, number, random.choice(_WORDS), part[0] + other]
    return data[: part.start()] + random.choice(choices) + data[part.end() :]
