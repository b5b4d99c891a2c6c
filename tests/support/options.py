"""Random engine options that make rare code run on small formulas."""

from parsolve._sat.engines import OPTIONS

SHORTENED = ("_interval", "_delay", "_distance")
#: Has simplification and further threads begin with the first conflict.
AT_ONCE = {
    "simplify": True,
    "simplify_delay": 0,
    "simplify_interval": 1,
    "eliminate_interval": 1,
    "solo_delay": 0,
    "lucky": False,
}


def random_options(random):
    options = {}
    for name, option in OPTIONS.by_name.items():
        if option.choices:
            if random.random() < 0.6:
                options[name] = random.choice([False, True] if option.is_flag else option.choices)
        elif name.endswith(SHORTENED):
            options[name] = min(option.lowest + random.choice([0, 0, 0, 1, 2, 9]), option.highest)
        elif random.random() < 0.1:
            options[name] = min(option.lowest + random.choice([0, 1, 5, 99]), option.highest)
    return options
