"""A run's checkpoint: when it is saved, and how a search state comes back from it."""

from __future__ import annotations

import errno
import os
import tempfile
import warnings
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import IO, Any

from parsolve._cluster.frontier import SearchState, Ticket
from parsolve._cluster.jobs import Job
from parsolve._formats import checkpoint as layout
from parsolve._formats.errors import FormatError
from parsolve._formats.writing import Output
from parsolve._run.budget import Budget

# Seconds between two saves: a hundredth of the run so far, within these limits, and more if it
# takes that to keep the saving below a share of the time.
_INTERVALS = 1.0, 60.0
_SHARE = 0.02
_PROBLEM_LINE = 2


class Checkpoint:
    def __init__(self, path: str, job: Job) -> None:
        # The program may change its folder while a listing is under way.
        self._name, self._path, self._job = path, os.path.join(os.getcwd(), path), job
        self._digest = ""
        self._saved: SearchState | None = None
        self._began = self._due = monotonic()
        #: A line for each batch of a listing, so that memory does not grow with its solutions.
        self._spool: IO[bytes] | None = None
        #: Whether a batch could not be kept, so that no later search state is whole.
        self._has_gap = False

    def open(self, fresh: SearchState, budget: Budget) -> tuple[SearchState, Iterator[list[Any]]]:
        """The search state to go on with, and the solutions that earlier runs have found."""
        if os.path.exists(self._name) and not os.path.isfile(self._name):
            raise OSError(errno.EINVAL, "a checkpoint must be a regular file", self._name)
        self._digest = layout.digest(self._job.identity())
        state, earlier = self._read(budget) if os.path.exists(self._name) else (fresh, iter(()))
        Output.remove_leftovers(self._name)
        # Now is the time to learn that it cannot be written.
        if state is fresh:
            self._write(state, self._name)
        elif state.open:
            Output.try_out(self._name)
        self._saved, self._due = state, monotonic() + _INTERVALS[0]
        return state, earlier

    def is_due(self) -> bool:
        return monotonic() >= self._due

    def save(self, state: SearchState) -> None:
        """A full disk is no reason to give up a search."""
        if state is self._saved or self._has_gap or not self._job.may_be_saved:
            return
        try:
            self._write(state, self._path)
            self._saved = state
        except OSError as error:
            self._warn("could not be saved", error)

    def spool(self, solutions: Sequence[Sequence[int]], listed: int) -> int:
        """Keeps them after the first `listed` bytes, and gives where they end."""
        try:
            return listed if self._has_gap else self._append(layout.encoded(solutions), listed)
        except OSError as error:
            self._has_gap = True
            self._warn("is no longer saved", error)
            return listed

    def refusal(self, cause: str, line: int = _PROBLEM_LINE) -> FormatError:
        return FormatError(self._name, line, f"{cause}: name another file, or delete this one")

    def _warn(self, trouble: str, error: OSError) -> None:
        message = f"the checkpoint {self._name} {trouble}: {error.strerror or error}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _read(self, budget: Budget) -> tuple[SearchState, Iterator[list[Any]]]:
        job, listed, lines = self._job, 0, []

        def keep(batch: bytes, line: int) -> None:
            nonlocal listed
            listed = self._append(batch, listed)
            lines.append(line)

        stored = layout.read_checkpoint(self._name, budget, keep)
        if stored.digest != self._digest:
            other = (
                f"not of {job.title}"
                if stored.title != job.title
                else "but of another problem or with other settings"
            )
            raise self.refusal(f"this is the checkpoint of {stored.title}, {other}")
        with self._reading(stored.notes_line):
            effect = job.resume(stored.tasks, stored.notes)

        def earlier() -> Iterator[list[Any]]:
            yield effect.solutions
            for line, batch in zip(lines, self._batches(listed), strict=True):
                with self._reading(line):
                    solutions = job.restored(layout.solutions_in(batch))
                yield solutions

        state = SearchState(
            frozenset(map(Ticket, effect.rest)), stored.counters, effect.notes, listed
        )
        return state, filter(None, earlier())

    @contextmanager
    def _reading(self, line: int) -> Iterator[None]:
        try:
            yield
        except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
            raise self.refusal(f"the checkpoint is damaged ({error})", line) from None

    def _write(self, state: SearchState, path: str) -> None:
        began, job = monotonic(), self._job
        tasks = [ticket.task for ticket in state.open]
        stored = layout.Stored(
            job.title, self._digest, state.counters, job.stored(state.notes), tasks
        )
        try:
            with Output(path, is_durable=True) as output:
                for block in layout.checkpoint_blocks(stored, self._batches(state.listed)):
                    output.write(block)
        finally:
            now = monotonic()
            usual = min(max((now - self._began) / 100, _INTERVALS[0]), _INTERVALS[1])
            self._due = now + max(usual, (now - began) / _SHARE)

    def _append(self, batch: bytes, listed: int) -> int:
        try:
            if self._spool is None:
                # Beside the checkpoint, since the usual folder may be in memory.
                self._spool = tempfile.TemporaryFile(dir=os.path.dirname(self._path))  # noqa: SIM115
                weakref.finalize(self, self._spool.close).atexit = False
            self._spool.seek(listed)
            self._spool.write(batch + b"\n")
            self._spool.flush()
        except OSError as error:
            error.filename = self._name
            raise
        return listed + len(batch) + 1

    def _batches(self, listed: int) -> Iterator[bytes]:
        position = 0
        while self._spool is not None and position < listed:
            self._spool.seek(position)
            position += len(line := self._spool.readline())
            yield line[:-1]
