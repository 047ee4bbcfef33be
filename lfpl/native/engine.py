"""`--engine native`: a unit's first entry as a shared object, loaded into this process."""

import os
from pathlib import Path
from typing import Any

from lfpl.ir.nodes import FaultSite, Routine, Unit
from lfpl.native._engine import Loaded
from lfpl.native.cache import load_shared
from lfpl.native.compiler import Compiler
from lfpl.native.emit import MARGIN_FACTOR, Translation, frame_words
from lfpl.native.needs import Need
from lfpl.native.scope import TranslationUnit
from lfpl.vm.boundary import describe
from lfpl.vm.machine import Runnable


class Native(Runnable):
    def __init__(self, unit: Unit) -> None:
        entry, scope = unit.entries[0], TranslationUnit(unit)
        translation = Translation(scope)
        name, definition = translation.entry(entry)
        sizes = frame_words(entry), MARGIN_FACTOR * translation.stack_margin()
        taken = unit.layouts.reachable([p.type for p in entry.params], entry.routine.function.span)
        takes_arrays = any(layout.elements for layout in taken)
        layouts = tuple(unit.cell_sizes), describe(unit, entry)

        def load(path: Path) -> Loaded:
            return Loaded(os.fsencode(path), name, *sizes, takes_arrays, *layouts)

        self.routine = entry.routine
        self.uses_files = Need.FILES in scope.needs
        self.places = scope.places
        self.loaded = load_shared(translation.text(definition), Compiler(scope.needs), load)

    def call(self, values: tuple[object, ...], *limits: Any) -> tuple[str | None, Any]:
        return self.loaded.run(values, *limits)

    def place(self, number: int) -> tuple[FaultSite, Routine | None]:
        return self.places[number], None
