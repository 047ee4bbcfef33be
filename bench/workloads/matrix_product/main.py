from functools import reduce

from harness import mix, report


def matrix(n, step):
    return [[(i * step + j) % 17 / 8.0 for j in range(n)] for i in range(n)]


def product(a, b):
    n = len(a)
    c = [[0.0] * n for _ in range(n)]
    for i in range(n):
        for j in range(n):
            total = 0.0
            for k in range(n):
                total += a[i][k] * b[k][j]
            c[i][j] = total
    return c


def run(n):
    c = product(matrix(n, 3), matrix(n, 5))
    return reduce(mix, (int(x * 64.0) for row in c for x in row), 0)


report(run)
