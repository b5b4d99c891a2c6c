"""DIMACS graphs, as the colouring benchmarks are published."""

from __future__ import annotations

import re
from array import array
from operator import eq

from parsolve._formats.known import GRAPH
from parsolve._formats.lines import LineReader, shown, whole_number
from parsolve._native import MAX_VERTICES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

_ONLY_EDGES = rb"(?:e \d{1,9} \d{1,9}\n)+"
# Weights and geometry, which do not matter to a colouring.
_IGNORED = (b"n", b"d", b"v", b"x", b"b")
_BYTES_PER_END = 12


class GraphReader(LineReader):
    """`ends` has the two vertices of each edge, from 0, without the self-loops."""

    wanted = GRAPH

    def __init__(self, source: Source, budget: Budget) -> None:
        super().__init__(source, budget)
        self.vertices = 0
        self.ends = array("I")
        self._header: tuple[int, int] | None = None
        self._loops: list[int] = []
        self._in_comment = False

    def take_block(self, block: bytes, is_continued: bool) -> None:
        self._budget.check_memory(_BYTES_PER_END * len(self.ends))
        start = 0 if block.startswith(b"e ") and not is_continued else block.find(b"\ne ") + 1
        super().take_block(block[:start], is_continued)
        if not self._take_edges(block[start:]):
            super().take_block(block[start:], is_continued and start == 0)

    def _take_edges(self, block: bytes) -> bool:
        """The usual block, many times faster than line by line."""
        if self._header is None or re.fullmatch(_ONLY_EDGES, block) is None:
            return False
        ends = [int(word) - 1 for word in block.replace(b"e", b"").split()]
        if min(ends) < 0 or max(ends) >= self.vertices or any(map(eq, ends[::2], ends[1::2])):
            return False
        self.ends.extend(ends)
        self.line += len(ends) // 2
        return True

    def take_line(self, line: bytes, is_continued: bool) -> None:
        words = line.split()
        if is_continued and self._in_comment:
            return
        self._in_comment = bool(words) and words[0][:1] in b"cC%#"
        if not words or self._in_comment:
            return
        kind = words[0].lower()
        if kind == b"p":
            self._take_header(words)
        elif kind == b"e":
            self._take_edge(words)
        elif self._header is None and kind.isdigit():
            raise ValueError(
                "expected the header 'p edge VERTICES EDGES', found a number: "
                "binary graphs and bare lists of edges are not read"
            )
        elif kind not in _IGNORED or self._header is None:
            raise ValueError(f"expected a line that starts with c, p or e, found {shown(words[0])}")

    def _take_header(self, words: list[bytes]) -> None:
        if self._header is not None:
            raise ValueError("a second header")
        if len(words) != 4 or words[1].lower() not in (b"edge", b"edges", b"col"):
            raise ValueError("expected the header 'p edge VERTICES EDGES'")
        self.vertices = whole_number(words[2], "the number of vertices", 0, MAX_VERTICES)
        self._header = self.line, whole_number(words[3], "the number of edges", 0, 10**15)

    def _take_edge(self, words: list[bytes]) -> None:
        if self._header is None:
            raise ValueError("an edge comes before the header 'p edge VERTICES EDGES'")
        # A third number is a weight.
        if len(words) != 3 and not (len(words) == 4 and re.fullmatch(rb"[-+.\deE]+", words[3])):
            raise ValueError("expected an edge as 'e VERTEX VERTEX'")
        first, second = (whole_number(word, "a vertex", 1, self.vertices) for word in words[1:3])
        if first == second:
            self._loops.append(self.line)
        else:
            self.ends.extend((first - 1, second - 1))

    def finish(self) -> None:
        if self._header is None:
            raise ValueError("there is no header 'p edge VERTICES EDGES'")
        line, declared = self._header
        listed = len(self.ends) // 2 + len(self._loops)
        # Where each edge is listed twice, some headers count it once.
        if listed != declared and listed != 2 * declared:
            self.warn(line, f"the header declares {declared:,} edges, but {listed:,} are listed")
        if self._loops:
            more = f", the first of {len(self._loops):,}" if len(self._loops) > 1 else ""
            self.warn(self._loops[0], f"this self-loop is ignored{more}")
