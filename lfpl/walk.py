"""Recursion that uses no Python stack, so that source may nest as deeply as it likes.

A pass over a tree is written as a recursive generator. It yields the call that it would have
made, and is sent the answer:

    def depth(tree: Tree) -> Walk[int]:
        deepest = 0
        for child in tree.children:
            deepest = max(deepest, (yield depth(child)))
        return deepest + 1

    walk(depth(tree))

Use `yield from` only for a helper that itself descends with a plain `yield`: a chain of
`yield from` lives on the C stack.
"""

from collections.abc import Callable, Generator, Hashable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Node = TypeVar("Node", bound=Hashable)
Walk = Generator[Any, Any, T]


def walk(root: Walk[T]) -> T:
    """Run `root` to its end. An exception leaves at once: callers on the way can't catch it."""
    callers: list[Walk[Any]] = []
    current: Walk[Any] = root
    answer: Any = None
    while True:
        try:
            callee = current.send(answer)
        except StopIteration as done:
            answer = done.value
            if not callers:
                return answer  # type: ignore[no-any-return]
            current = callers.pop()
        else:
            callers.append(current)
            current, answer = callee, None


def each(calls: Iterable[Walk[T]]) -> Walk[list[T]]:
    """The answers of `calls`, made in order."""
    answers = []
    for call in calls:
        answers.append((yield call))
    return answers


def recursive_groups(
    nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]
) -> list[list[Node]]:
    """The strongly connected components, each after all that it reaches (Tarjan)."""
    groups: list[list[Node]] = []
    open_nodes: list[Node] = []
    position: dict[Node, int] = {}
    closed: set[Node] = set()

    def visit(node: Node) -> Walk[int]:
        lowest = position[node] = len(open_nodes)
        open_nodes.append(node)
        for successor in successors(node):
            if successor not in position:
                lowest = min(lowest, (yield visit(successor)))
            elif successor not in closed:
                lowest = min(lowest, position[successor])
        if lowest == position[node]:
            groups.append(open_nodes[lowest:])
            closed.update(open_nodes[lowest:])
            del open_nodes[lowest:]
        return lowest

    for node in nodes:
        if node not in position:
            walk(visit(node))
    return groups
