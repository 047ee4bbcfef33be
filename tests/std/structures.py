"""Takes a map, set, queue or heap from a result, checks its invariants, and gives its contents."""

from array import array
from itertools import pairwise

from lfpl import Data
from lfpl.values.arrays import ArrayList
from tests.std.calls import Table


def contents(value):
    """A map's are its items, and any other's a list in the order that it gives them."""
    match value:
        case Table():
            return value.items()
        case tuple():
            return tuple(map(contents, value))
        case array() | ArrayList():
            return list(value)
        case Data(name="_vector"):
            return list(value.fields[0])
        case Data(name="some"):
            return Data("some", contents(value.fields[0]))
        case Data(name="_map"):
            size, tree = value.fields
            items, _ = avl_tree(tree)
            assert size == len(items)
            assert all(a[0] < b[0] for a, b in pairwise(items))
            return items
        case Data(name="_set"):
            return [key for key, _ in contents(value.fields[0])]
        case Data(name="_queue"):
            size, front, back = value.fields
            assert size == len(front) + len(back) and (front or not back)
            return front + back[::-1]
        case Data(name="_empty" | "_node"):
            return sorted(leftist_tree(value))
    return value


def avl_tree(tree):
    """Its items and its height."""
    if tree.name == "_tip":
        return [], 0
    tilt, left, right, entry = tree.fields
    (before, left_height), (after, right_height) = avl_tree(left), avl_tree(right)
    assert tilt == right_height - left_height and abs(tilt) <= 1
    return [*before, entry, *after], 1 + max(left_height, right_height)


def leftist_tree(tree):
    if tree.name == "_empty":
        return []
    size, least, *sides = tree.fields
    left, right = map(leftist_tree, sides)
    assert size == 1 + len(left) + len(right) and len(left) >= len(right)
    assert all(least <= each for each in left + right)
    return [least, *left, *right]


def listed(value):
    """With a list for each array of the kinds that a call may be given."""
    if isinstance(value, Data) and value.name == "_vector":
        return list(value.fields[0])
    if isinstance(value, tuple):
        return tuple(map(listed, value))
    return list(value) if isinstance(value, array | ArrayList) else value
