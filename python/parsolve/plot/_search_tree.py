"""The tree of a search that splits, from a sample of its nodes."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random

import numpy as np
from matplotlib.lines import Line2D

from parsolve import Recording
from parsolve.plot._canvas import (
    INK,
    Figure,
    NothingToDrawError,
    add_dots,
    add_legend,
    add_lines,
    chart,
    check_recording,
    colors,
    counted,
    new_figure,
)

#: Its seconds, its worker, its kind and its path.
_Sample = tuple[float, int, str, list[int]]

_MOST_SAMPLES = 4096
_MOST_STEPS = 150_000
_MOST_DOTTED_LEAVES = 150


@dataclass
class _Node:
    parent: int
    depth: int
    worker: int
    kind: str = "branch"
    children: dict[int, int] = field(default_factory=dict)


def search_tree(recording: Recording, /) -> Figure:
    """The nodes that a search visited, each in the colour of its worker.

    Of a large tree it draws the paths to an even sample, so that width stands for work. Siblings
    stand in the order in which they were entered.
    """
    stride, samples = _even_sample(check_recording(recording))
    if not samples:
        raise NothingToDrawError("the recording has no search tree: its engine splits none")
    nodes = _merged(samples)
    across = _places(nodes)
    places = np.column_stack([across, [node.depth for node in nodes]])
    workers, parents = np.array([(node.worker, node.parent) for node in nodes]).T
    kinds = np.array([node.kind for node in nodes])
    leaves = across.max() + 1
    extent = counted(len(nodes), "node") if stride == 1 else f"the paths to 1 node in {stride:,}"
    figure = new_figure(f"The search tree: {extent}", 9, 4.8)
    axes = chart(figure.subplots(), up="depth")
    width = float(np.clip(250 / leaves, 0.3, 1.3))
    edges = np.stack([places[parents[1:]], places[1:]], axis=1)
    add_lines(axes, edges, colors=colors(workers[1:]), linewidths=width)
    size = float(np.clip(12 * width**0.5, 6, 30)) * 2
    marks = [(kinds == "solution", "solution", "D", size)]
    marks.append((kinds == "counted", "subtree with solutions", "^", size))
    if leaves <= _MOST_DOTTED_LEAVES:
        branches = kinds == "branch"
        add_dots(axes, places[branches], s=10, c=colors(workers[branches]), zorder=2)
        marks.append((kinds == "dead end", "dead end", "x", 12))
    handles = []
    for chosen, label, marker, area in marks:
        if chosen.any():
            area = min(area, max(4000 / chosen.sum(), 2))
            add_dots(axes, places[chosen], s=area, c=INK, marker=marker, linewidths=0.7, zorder=3)
            handles.append(Line2D([], [], color=INK, marker=marker, ms=4, ls="", label=label))
    axes.set(xticks=[], xlim=(-1, leaves), ylim=(places[:, 1].max() + 0.5, -0.5))
    axes.locator_params("y", integer=True, min_n_ticks=1)
    axes.spines[:].set_visible(False)
    add_legend(figure, sorted(set(workers.tolist())), *handles)
    return figure


def _even_sample(recording: Recording) -> tuple[int, list[_Sample]]:
    """How many nodes each sample stands for, and the samples of all workers by time."""
    traces = [(n, *trace.nodes()) for n, trace in enumerate(recording.workers())]
    stride = max((trace_stride for _, trace_stride, _ in traces), default=1)
    nodes = sum(trace_stride * len(kept) for _, trace_stride, kept in traces)
    steps = sum(
        trace_stride * (1 + len(path)) for _, trace_stride, kept in traces for *_, path in kept
    )
    while nodes > _MOST_SAMPLES * stride or steps > _MOST_STEPS * stride:
        stride *= 2
    # At random, as in a trace: a fixed step would fall in with the period of a regular tree.
    random, samples = Random(0), []
    for worker, worker_stride, kept in traces:
        for start in range(0, len(kept), step := stride // worker_stride):
            seconds, kind, path = random.choice(kept[start : start + step])
            samples.append((seconds, worker, kind, path))
    return stride, sorted(samples, key=lambda sample: sample[0])


def _merged(samples: list[_Sample]) -> list[_Node]:
    """Each node comes after its parent. One that is no sample goes to whoever passed it first."""
    nodes = [_Node(0, 0, samples[0][1])]
    for _, worker, kind, steps in samples:
        index = 0
        for depth, step in enumerate(steps, 1):
            parent, index = index, nodes[index].children.setdefault(step, len(nodes))
            if index == len(nodes):
                nodes.append(_Node(parent, depth, worker))
        nodes[index].worker, nodes[index].kind = worker, kind
    return nodes


def _places(nodes: list[_Node]) -> np.ndarray:
    """Leaves are 1 apart, and a parent is over the middle of those below it."""
    widths, lefts = [0] * len(nodes), [0] * len(nodes)
    for index in reversed(range(len(nodes))):
        widths[index] = sum(widths[child] for child in nodes[index].children.values()) or 1
    for index, node in enumerate(nodes):
        left = lefts[index]
        for child in node.children.values():
            lefts[child], left = left, left + widths[child]
    return np.array([left + (width - 1) / 2 for left, width in zip(lefts, widths, strict=True)])
