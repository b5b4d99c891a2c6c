"""Whether two names, or open files, are one file."""

from __future__ import annotations

import os
import stat

from parsolve._formats.reading import is_path


def is_same_file(first: object, second: object) -> bool:
    """Whether two paths or open files are one regular file, or will be once it exists."""
    one, other = _status(first), _status(second)
    if one is not None and other is not None:
        return stat.S_ISREG(one.st_mode) and os.path.samestat(one, other)
    if not (is_path(first) and is_path(second)):
        return False
    return os.path.realpath(os.fsdecode(first)) == os.path.realpath(os.fsdecode(second))


def is_standard_output(file: str | int) -> bool:
    """As the path `/dev/stdout` is, or a copy of its descriptor."""
    try:
        return os.path.samestat(os.stat(file), os.fstat(1))
    except OSError:
        return False


def _status(file: object) -> os.stat_result | None:
    try:
        return os.stat(file) if is_path(file) else os.fstat(file.fileno())  # type: ignore[attr-defined]
    except (AttributeError, OSError, ValueError):
        return None
