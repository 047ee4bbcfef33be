"""Programs and arguments that grow in one direction each. At size `n`, every `main` gives `n`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

LENGTH = "def length(l, n) = match l with nil => n | cons(_, _, t) => length(t, n + 1)\n"
BUMP = "def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))\n"
HEAD = "def head(l) = match l with nil => 0 | cons(_, h, _) => h\n"
DEPTH = "def depth(t, n) = match t with leaf(_, _) => n | node(_, _, l, _) => depth(l, n + 1)\n"
TEXTBOOK = f"""{HEAD}
def inc(l) = match l with [] => [] | cons(h, t) => cons(h + 1, inc(t))
def keep(l, other) = if head(other) < 0 then [] else l
"""


@dataclass(frozen=True)
class Shape:
    """`make` gives a source and the argument of its `main`. `size` is the smaller of the two."""

    name: str
    size: int
    make: Callable[[int], tuple[str, str]]


def literal(n: int) -> tuple[str, str]:
    elements = ", ".join(map(str, range(n)))
    return f"{LENGTH}def main(x) = length([{elements}], x)", "0"


def integer_lets(n: int) -> tuple[str, str]:
    lets = "".join(f"let x{i + 1} = x{i} + 1 in\n" for i in range(n))
    return f"def main(x0) =\n{lets}x{n}", "0"


def list_lets(n: int) -> tuple[str, str]:
    """Each list shares the cells of all those before it."""
    lets = "".join(f"let l{i + 1} = cons(new(), {i}, l{i}) in\n" for i in range(n))
    return f"{LENGTH}def main(l0) =\n{lets}length(l{n}, 0)", "[]"


def consuming_lets(n: int) -> tuple[str, str]:
    """Each list destroys the one before it."""
    lets = "".join(f"let l{i + 1} = bump(l{i}) in\n" for i in range(n))
    return f"{BUMP}{HEAD}def main(l0) =\n{lets}head(l{n})", "[0]"


def long_sum(n: int) -> tuple[str, str]:
    return f"def main(x) = {' + '.join(['x'] * n)}", "1"


def else_ifs(n: int) -> tuple[str, str]:
    branches = "".join(f"if x == {i} then {i + 1} else\n" for i in range(n))
    return f"def main(x) =\n{branches}0", str(n - 1)


def many_functions(n: int) -> tuple[str, str]:
    functions = "".join(f"def f{i}(l) = f{i + 1}(bump(l))\n" for i in range(n))
    return f"{BUMP}{HEAD}{functions}def f{n}(l) = head(l)\ndef main(l) = f0(l)", "[0]"


def recursive_group(n: int) -> tuple[str, str]:
    """A ring in which one function destroys the list, so its aspect has to go all the way round."""
    ring = "".join(
        f"def f{i}(l, k) = if k == 0 then head(l) else f{i + 1}(l, k)\n" for i in range(n)
    )
    last = f"def f{n}(l, k) = f0(bump(l), k - 1)\n"
    return f"{BUMP}{HEAD}{ring}{last}def main(l) = f0(l, 1)", f"[{n - 1}]"


def left_out_cells(n: int) -> tuple[str, str]:
    lets = "".join(
        f"let l{i + 1} = (match l{i} with nil => nil | cons(h, t) => cons(h + 1, t)) in\n"
        for i in range(n)
    )
    return f"{HEAD}def main(l0) =\n{lets}head(l{n})", "[0]"


def borrowing_functions(n: int) -> tuple[str, str]:
    """Each function is called on a live list and on a dead one."""
    functions = "".join(f"def f{i}(l) = let m = f{i + 1}(inc(l)) in keep(m, l)\n" for i in range(n))
    return f"{TEXTBOOK}{functions}def f{n}(l) = l\ndef main(l) = head(f0(l))", "[0]"


def many_variants(n: int) -> tuple[str, str]:
    """Each function passes eight lists on, turned round and with one still needed."""
    names = [f"l{at}" for at in range(8)]
    params, turned = ", ".join(names), ", ".join(["inc(l7)", *names[:7]])
    functions = "".join(
        f"def f{i}({params}) = keep(f{i + 1}({turned}), l{i % 7})\n" for i in range(n)
    )
    last = f"def f{n}({params}) = [{' + '.join(f'head({name})' for name in names)}]\n"
    return f"{TEXTBOOK}{functions}{last}def main(l) = head(f0({', '.join(['l'] * 8)}))", "[0]"


def borrowing_lets(n: int) -> tuple[str, str]:
    lets = "".join(f"let l{i + 1} = keep(inc(l{i}), l{i}) in\n" for i in range(n))
    return f"{TEXTBOOK}def main(l0) =\n{lets}head(l{n})", "[0]"


def integer_argument(n: int) -> tuple[str, str]:
    elements = ", ".join(str(i % 1000) for i in range(n))
    return f"{LENGTH}def main(l) = length(l, 0)", f"[{elements}]"


def deep_tree_argument(n: int) -> tuple[str, str]:
    return f"{DEPTH}def main(t) = depth(t, 0)", "node(1, " * n + "leaf(0)" + ", leaf(0))" * n


SHAPES = (
    Shape("literal", 10_000, literal),
    Shape("integer_lets", 2_000, integer_lets),
    Shape("list_lets", 1_000, list_lets),
    Shape("consuming_lets", 1_000, consuming_lets),
    Shape("long_sum", 2_000, long_sum),
    Shape("else_ifs", 1_000, else_ifs),
    Shape("many_functions", 500, many_functions),
    Shape("recursive_group", 500, recursive_group),
    Shape("left_out_cells", 300, left_out_cells),
    Shape("borrowing_functions", 200, borrowing_functions),
    Shape("many_variants", 200, many_variants),
    Shape("borrowing_lets", 500, borrowing_lets),
    Shape("integer_argument", 1_000_000, integer_argument),
    Shape("deep_tree_argument", 100_000, deep_tree_argument),
)


MODULE = """import std.list
{imports}
type Item = item(weight: N, count: N)

def weigh(items) = list.fold(items, 0, fn(sum, item(weight, count)) => sum + weight * count)
def stock(n) = list.map(list.range(0, n), fn(x) => item(weight: x, count: 1))
def total(n) = {call} + weigh(list.filter(stock(n), fn(item(weight: w, ..)) => w > 0))
"""


def write_modules(folder: Path, n: int) -> Path:
    """Writes `n` modules, and gives the file whose `main` reaches them all and gives `n`.

    Each imports the one before and one far back, so the imports are deep and have many routes.
    """
    folder.mkdir()
    for at in range(n):
        imports = "".join(f"import m{other}\n" for other in sorted({at // 2, at - 1}) if at)
        call = f"m{at - 1}.total(n) + m{at // 2}.weigh([])" if at else "0"
        (folder / f"m{at}.lfpl").write_text(MODULE.format(imports=imports, call=call))
    main = folder / "main.lfpl"
    main.write_text(f"import m{n - 1}\ndef main() = m{n - 1}.total(2)\n")
    return main
