from harness import mix, report


def text(n, step):
    return bytes(i * i * step % 1009 % 4 for i in range(n))


def distance(a, b):
    width = len(b) + 1
    table = [0] * ((len(a) + 1) * width)
    table[:width] = range(width)
    for i in range(1, len(a) + 1):
        row = i * width
        above = row - width
        table[row] = i
        for j in range(1, width):
            change = table[above + j - 1] + (a[i - 1] != b[j - 1])
            table[row + j] = min(change, min(table[above + j], table[row + j - 1]) + 1)
    return table[-1]


def run(n):
    total = 0
    for step in range(1, 21):
        total = mix(total, distance(text(n, step), text(n, step + 1)))
    return total


report(run)
