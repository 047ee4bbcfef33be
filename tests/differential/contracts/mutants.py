"""Spoils each proved example in small ways. A mutant must be refused, or else keep its contract.

python -m tests.differential.contracts.mutants
"""

import re
from collections import Counter
from pathlib import Path
from random import Random

from lfpl.boundary.arguments import parameter_types
from lfpl.contracts.prove import prove
from lfpl.tools.test.fitting import RequiresFitter
from lfpl.tools.test.inputs import ArgumentBuilder, Shapes
from tests.differential.contracts.programs import typed
from tests.differential.contracts.properties import audited, proved_functions

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "contracts").glob("*.lfpl"))
RUNS = 25
CHANGES = [
    # Off by one.
    *((r" \+ 1\b", ""), (r" - 1\b", ""), (r"\b0\.\.", "-1.."), (r"\b1\.\.", "0..")),
    *((r"(?<=[\w)])\]", " + 1]"), (r" < ", " <= "), (r" <= ", " < "), (r" > ", " >= ")),
    # Turned round.
    *((r" < ", " >= "), (r" > ", " <= "), (r" == ", " != "), (r" && ", " || "), (r" \+ ", " - ")),
    # A step is missing.
    (r"\b\w+(\.\w+)? := [\w .+()-]+?(?=;| else|\n)", "()"),
]


def mutants(text):
    code = re.sub(r"(?m)^--.*\n", "", text)
    for pattern, replacement in CHANGES:
        for found in re.finditer(pattern, code):
            yield code[: found.start()] + replacement + code[found.end() :]


def judge(text):
    source, module = typed(text)
    errors, random = prove(module, source), Random(0)
    for function in proved_functions(module, errors) if not errors else ():
        fitter = RequiresFitter(function, types := parameter_types(function, ()))
        for _ in range(RUNS):
            builder = ArgumentBuilder(Shapes(), random.randrange, lambda: random.randint(-2, 7))
            if values := fitter.fitted(builder.arguments(types, 6), builder.value):
                audited(function, values)
    return "refused" if errors else "proved"


def tally_of(chosen=slice(None)):
    every = [each for path in EXAMPLES for each in mutants(path.read_text())]
    return Counter(map(judge, every[chosen]))


if __name__ == "__main__":
    print(dict(tally_of()))
