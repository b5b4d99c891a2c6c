"""The ways in which a command ends, apart from giving its answer."""

BAD_INPUT = 1
BAD_USAGE = 2
# As shells report them: 128 plus the signal's number.
INTERRUPTED = 130
CLOSED_PIPE = 141
TERMINATED = 143


class Terminated(BaseException):
    """SIGTERM arrived. Like Ctrl-C, it unwinds the stack, which removes half-written files."""


def raise_terminated(number: int, frame: object) -> None:
    raise Terminated
