from harness import mix, report


def sieve(n):
    prime, total = bytearray([1]) * n, 0
    for p in range(2, n):
        if prime[p] == 1:
            total += p
            for multiple in range(p * p, n, p):
                prime[multiple] = 0
    return total


def run(n):
    total = 0
    for _ in range(20):
        total = mix(total, sieve(n))
    return total


report(run)
