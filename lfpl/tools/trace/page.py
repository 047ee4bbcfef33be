"""Takes a recording, and gives one HTML page that plays it and needs nothing else.

All that the user wrote travels as JSON, and the script shows it only as text.
"""

import json
from collections.abc import Callable, Hashable
from importlib.resources import files
from string import Template
from typing import Any, Generic, TypeVar

from lfpl.diagnostics.source import Source, Span
from lfpl.tools.trace.layout import lay_out
from lfpl.tools.trace.recording import (
    MOST_CELLS,
    Activation,
    Contents,
    Recording,
    Shown,
    ShownScope,
    Step,
)

T = TypeVar("T", bound=Hashable)


def page(recording: Recording, source: Source, call: str) -> str:
    """`call` is the traced call in words."""
    data = json.dumps(_Encoder(recording, source).encode(call), separators=(",", ":"))
    template, style, *scripts = (
        files("lfpl.tools.trace").joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "page.css", "heap.js", "player.js")
    )
    # With no `<` in it, the data can't end its element or start a comment.
    data = data.replace("<", "\\u003c")
    return Template(template).substitute(style=style, script="\n".join(scripts), data=data)


def notices(recording: Recording) -> list[str]:
    """What the page leaves out."""
    found = []
    if recording.length > len(recording.steps):
        whole = f"{'more than ' * (recording.outcome is None)}{recording.length - 1:,}"
        found.append(
            f"The trace is cut at its limit of {len(recording.steps) - 1:,} steps, "
            f"and the run has {whole}. `--steps` raises the limit."
        )
    if recording.cells > MOST_CELLS:
        found.append(
            f"Only the first {MOST_CELLS:,} of the run's {recording.cells:,} cells are drawn."
        )
    return found


class _Table(Generic[T]):
    """Things that several steps share, each written once and then known by its position."""

    def __init__(self, encode: Callable[[T], object]) -> None:
        self.encode = encode
        self.positions: dict[T, int] = {}
        self.rows: list[object] = []

    def position(self, item: T | None) -> int | None:
        if item is not None and item not in self.positions:
            row = self.encode(item)
            self.positions[item] = len(self.rows)
            self.rows.append(row)
        return None if item is None else self.positions[item]


class _Encoder:
    """Steps are encoded in order, so what one refers to is in its table already: none recurses."""

    def __init__(self, recording: Recording, source: Source) -> None:
        self.recording = recording
        self.text = source.text.rstrip("\n")
        self.name = source.name
        self.offsets = {source: 0}
        self.step_numbers = {step: number for number, step in enumerate(recording.steps)}
        self.drawn = {contents: number for number, contents in enumerate(recording.contents)}
        self.scopes = _Table(self._scope)
        self.activations = _Table(self._activation)

    def encode(self, call: str) -> dict[str, Any]:
        recording = self.recording
        steps = [self._step(step) for step in recording.steps]
        return {
            "call": call,
            "file": self.name,
            "source": self.text,
            "others": [
                {"name": source.name, "start": start}
                for source, start in self.offsets.items()
                if start
            ],
            "steps": steps,
            "scopes": self.scopes.rows,
            "activations": self.activations.rows,
            "contents": [self._contents(each) for each in recording.contents],
            "places": lay_out(recording.contents),
            "notices": notices(recording),
            "harm": self._harm(),
            "failed": recording.failed,
            "cut": recording.length > len(recording.steps),
            "outcome": recording.outcome,
            "expected": recording.expected,
            "differs": recording.differs,
        }

    def _step(self, step: Step) -> dict[str, object]:
        return {
            "text": step.text,
            "spans": [self._span(span) for span in step.spans],
            "activation": self.activations.position(step.activation),
            "scope": self.scopes.position(step.scope),
            "result": step.result and self._shown(step.result),
        }

    def _span(self, span: Span) -> tuple[int, int]:
        """Imported files, and an expression from the command line, are shown after the file."""
        if span.source not in self.offsets:
            self.text += f"\n\n-- {span.source.name}\n"
            self.offsets[span.source] = len(self.text)
            self.text += span.source.text
        return self.offsets[span.source] + span.start, self.offsets[span.source] + span.end

    def _scope(self, scope: ShownScope) -> object:
        variables = [{"name": name, **self._shown(value)} for name, value in scope.variables]
        return {"outer": self.scopes.position(scope.outer), "variables": variables}

    def _activation(self, activation: Activation) -> object:
        caller = activation.caller and self.step_numbers[activation.caller]
        return {"name": activation.function.name, "caller": caller, "depth": activation.depth}

    def _shown(self, shown: Shown) -> dict[str, object]:
        links = [self.drawn[link] for link in shown.links if link in self.drawn]
        return {"text": shown.text, "links": links}

    def _contents(self, contents: Contents) -> dict[str, object]:
        return {
            "address": contents.address,
            "kind": contents.kind,
            "name": contents.name,
            "slots": [self._shown(slot) for slot in contents.slots],
            "cells": contents.cells,
            "since": contents.since,
            "lastRead": contents.last_read,
            "until": contents.until,
            "misread": contents.misread,
        }

    def _harm(self) -> dict[str, object] | None:
        if (harm := self.recording.harm) is None:
            return None
        lost = harm.contents
        place = f"{'array' if lost.type and lost.type.is_array else 'cell'} #{lost.address}"
        what = f"the `{lost.text}` in {place}" if lost.text else place
        text = f"Step {lost.until:,} destroys {what}, which is still needed by {harm.reader}."
        return {"step": lost.until, "text": text}
