from functools import reduce

from harness import mix, next_seed, report


def quicksort(a, first, last):
    if first < last:
        pivot, k = a[last], first
        for i in range(first, last):
            if a[i] < pivot:
                a[i], a[k] = a[k], a[i]
                k += 1
        a[k], a[last] = a[last], a[k]
        quicksort(a, first, k - 1)
        quicksort(a, k + 1, last)


def run(n):
    seed = 1
    a = [seed := next_seed(seed) for _ in range(n)]
    quicksort(a, 0, n - 1)
    return reduce(mix, a, 0)


report(run)
