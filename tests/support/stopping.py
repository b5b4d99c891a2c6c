"""Ends a solve by what it has done, and not by the clock."""

from .seeds import TIME_LIMIT


class EnoughError(Exception):
    pass


def solve_until(model, is_enough, threads=1, **settings):
    """`is_enough` gets the statistics. One thread goes by counted work, so its run repeats."""

    def progress(stats):
        if is_enough(stats):
            raise EnoughError

    try:
        return model.solve(progress=progress, threads=threads, time_limit=TIME_LIMIT, **settings)
    except EnoughError as stop:
        return stop.result
