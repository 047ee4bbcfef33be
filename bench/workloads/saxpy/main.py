from functools import reduce

from harness import mix, report


def saxpy(a, x, y):
    for i in range(len(x)):
        y[i] = a * x[i] + y[i]


def run(n):
    x, y = [i % 13 * 0.1 for i in range(2000)], [1.0] * 2000
    for turn in range(n):
        saxpy(turn % 7 * 0.5, x, y)
    return reduce(mix, (int(value * 1e6) for value in y), 0)


report(run)
