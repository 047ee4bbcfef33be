from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from math import sqrt

from harness import mix, report


@dataclass(slots=True)
class Body:
    x: float
    y: float
    z: float
    vx: float
    vy: float
    vz: float
    mass: float


def start(i):
    t = float(i)
    return Body(t, float(i * i % 5), float(i % 3), 0.1 * t, 0.3 - 0.05 * t, 0.0, 1.0 + 0.25 * t)


def advance(bodies, dt):
    for a, b in combinations(bodies, 2):
        dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
        squared = dx * dx + dy * dy + dz * dz + 0.01
        force = dt / (squared * sqrt(squared))
        on_a, on_b = b.mass * force, a.mass * force
        a.vx -= dx * on_a
        a.vy -= dy * on_a
        a.vz -= dz * on_a
        b.vx += dx * on_b
        b.vy += dy * on_b
        b.vz += dz * on_b
    for b in bodies:
        b.x += dt * b.vx
        b.y += dt * b.vy
        b.z += dt * b.vz


def run(n):
    bodies = [start(i) for i in range(8)]
    for _ in range(n):
        advance(bodies, 0.001)
    return reduce(mix, (int(abs(b.x + b.y + b.z) * 1e9) for b in bodies), 0)


report(run)
