"""Random choices that are recorded, so that a failing program can be made smaller."""

from random import Random


class Dice:
    """Rolls from a seed, or replays `rolls` and then rolls zero. Zero is the simplest choice."""

    def __init__(self, seed=None, rolls=()):
        self.rolls = []
        replayed = iter(rolls)
        self.next = (lambda: next(replayed, 0.0)) if seed is None else Random(seed).random

    def roll(self):
        self.rolls.append(self.next())
        return self.rolls[-1]

    def chance(self, probability):
        return self.roll() > 1 - probability

    def below(self, bound):
        return int(self.roll() * bound)

    def pick(self, options):
        return options[self.below(len(options))]

    def weighted(self, options):
        """One of some pairs of a weight and an option."""
        point = self.roll() * sum(weight for weight, _ in options)
        for weight, option in options:
            point -= weight
            if point < 0:
                return option
        return options[-1][1]


def shrink(rolls, still_fails, attempts=1500):
    """Fewer and lower rolls that still fail: stretches are cut out or zeroed, longest first."""
    improved = True
    while improved:
        improved = False
        for width in (32, 8, 4, 2, 1):
            for start in reversed(range(0, len(rolls), max(1, width // 4))):
                before, stretch = rolls[:start], rolls[start : start + width]
                for middle in ([], [0.0] * len(stretch)) if any(stretch) else ():
                    attempts -= 1
                    if attempts < 0:
                        return rolls
                    if still_fails(smaller := before + middle + rolls[start + width :]):
                        rolls, improved = smaller, True
                        break
    return rolls
