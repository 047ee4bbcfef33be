"""Takes functions, and gives the text of what they call, and of each variant that can run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from lfpl.checked import Checked
from lfpl.core.primitives import DISPOSE, LEND
from lfpl.core.show import UNKNOWN_CODE, Spellings, is_writable, show_definition
from lfpl.core.tree import Function, Operation
from lfpl.core.types import Constructor
from lfpl.diagnostics.wording import plural
from lfpl.flow.anatomy import members
from lfpl.flow.steps import Operating, stretches
from lfpl.instances.instance import instance_of
from lfpl.memory.emit import Edition
from lfpl.memory.spares import Spared, is_a_free


def show_others(checked: Checked, functions: Iterable[Function]) -> str:
    """As comments, those that the file doesn't define: imports, copies and the code of a `fn`.

    Before them come those of its own whose core has no source, with their loops.
    """
    own = set(checked.module.own)
    translated, others = list[Function](), list[Function]()
    for each in sorted(functions, key=lambda f: f.span.order):
        if each.title not in own and each.name != UNKNOWN_CODE:
            others.append(each)
        elif each.host or (each.name in own and not is_writable(each)):
            translated.append(each)
    sections = {
        "In the core language, where a loop is a function:": translated,
        "Imported, or compiled for the functions that are passed:": others,
    }
    return "\n".join(_section(checked, *each) for each in sections.items() if each[1])


def _section(checked: Checked, heading: str, functions: list[Function]) -> str:
    lines = [heading]
    for function in functions:
        lines += ["", *show_definition(checked.file, function).splitlines()]
    return _commented(lines)


def spellings(checked: Checked) -> Spellings:
    found: dict[Constructor | str, str] = {}
    for name, constructor in checked.module.constructors.items():
        found[constructor] = min(found.get(constructor, name), name, key=len)
    for module in checked.assembly.imports.values():
        for name in module.values:
            if written := checked.assembly.spellings(module, name):
                found[module.prefix + name] = written[0]
    return found


def show_variants(checked: Checked, functions: Sequence[Function]) -> str:
    """As comments, since source can't write all that they do. Empty if they add nothing."""
    ownership = checked.ownership
    roots = [ownership.for_a_run(instance_of(function)) for function in functions]
    reached = ownership.spares.reached(roots)
    if all(variant.flow.filled and not _adds_steps(each) for (variant, _), each in reached.items()):
        return ""
    planned = ownership.plan(roots)
    editions = sorted(planned.functions.items(), key=lambda pair: pair[1].span.order)
    numbers: Counter[str] = Counter()
    for _, function in editions:
        numbers[function.name] += 1
        function.name += f"'{numbers[function.name]}"
    lines = ["The variants that run:"]
    for edition, function in editions:
        source = edition.variant.flow.instance
        lines += ["", f"{function.name} is {'; '.join([str(source), *_terms(checked, edition)])}"]
        lines += show_definition(checked.file, function).splitlines()
    return _commented(lines)


def _commented(lines: list[str]) -> str:
    return "".join(f"-- {line}".rstrip() + "\n" for line in lines)


def _adds_steps(spared: Spared) -> bool:
    steps = [each for stretch in stretches(spared.body) for each in stretch.actions]
    return bool(spared.handed) or any(
        step.primitive is LEND
        or (
            is_a_free(step)
            and not (isinstance(step.site, Operation) and step.site.primitive is DISPOSE)
        )
        for step in steps
        if isinstance(step, Operating)
    )


def _terms(checked: Checked, edition: Edition) -> Iterator[str]:
    variant = edition.variant
    parts = checked.ownership.studies.parts_of_params(variant.flow)
    for param, its in zip(variant.flow.params, parts, strict=True):
        if modes := [str(variant.modes[part]) for part in members(its)]:
            yield f"{param.name}: {modes[0] if len(set(modes)) == 1 else ' / '.join(modes)}"
    if edition.handed:
        yield f"handed {plural(edition.handed, 'cell')}"
