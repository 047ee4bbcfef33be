"""Python values that are very deep, or very much shared."""

from lfpl.values.data import Data


def comb(depth, last=0):
    tree = Data("leaf", last)
    for label in range(depth):
        tree = Data("node", label, tree, Data("leaf", 0))
    return tree


def tower(height):
    value = Data("ground")
    for _ in range(height):
        value = Data("storey", (value, value))
    return value
