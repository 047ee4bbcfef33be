from lfpl.core.builtins import LIST, N
from lfpl.instances.instance import instance_of, reachable
from tests.types.typed import accepted

SOURCE = """
def pair(x) = x ** x
def both(y) = pair([y]) ** pair(y)
def main() = both(1) ** pair(2)
"""


def test_each_instance_is_reached_once():
    main = instance_of(accepted(SOURCE).functions["main"])
    assert list(map(str, reachable([main]))) == ["main", "both[N]", "pair[N]", "pair[L(N)]"]


def test_equal_instances_are_one_object():
    functions = accepted(SOURCE).functions
    of_list, of_number = instance_of(functions["both"]).callees.values()
    assert of_list is instance_of(functions["pair"], [LIST(N)])
    assert str(of_list.result) == "L(N) ** L(N)"
    assert (len(of_list.heap_free), len(of_number.heap_free)) == (0, 1)
