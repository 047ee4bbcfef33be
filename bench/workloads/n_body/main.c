#include "harness.h"

#include <math.h>

typedef struct {
    double x, y, z, vx, vy, vz, mass;
} Body;

static Body start(int64_t i) {
    double t = (double)i;
    return (Body){t, i * i % 5, i % 3, 0.1 * t, 0.3 - 0.05 * t, 0.0, 1.0 + 0.25 * t};
}

static void advance(Body *bodies, int64_t count, double dt) {
    for (int64_t i = 0; i < count; i++) {
        for (int64_t j = i + 1; j < count; j++) {
            double dx = bodies[i].x - bodies[j].x;
            double dy = bodies[i].y - bodies[j].y;
            double dz = bodies[i].z - bodies[j].z;
            double squared = dx * dx + dy * dy + dz * dz + 0.01;
            double force = dt / (squared * sqrt(squared));
            double on_i = bodies[j].mass * force, on_j = bodies[i].mass * force;
            bodies[i].vx -= dx * on_i;
            bodies[i].vy -= dy * on_i;
            bodies[i].vz -= dz * on_i;
            bodies[j].vx += dx * on_j;
            bodies[j].vy += dy * on_j;
            bodies[j].vz += dz * on_j;
        }
    }
    for (int64_t i = 0; i < count; i++) {
        bodies[i].x += dt * bodies[i].vx;
        bodies[i].y += dt * bodies[i].vy;
        bodies[i].z += dt * bodies[i].vz;
    }
}

static int64_t run(int64_t n) {
    Body *bodies = malloc(8 * sizeof *bodies);
    for (int64_t i = 0; i < 8; i++) bodies[i] = start(i);
    for (int64_t step = 0; step < n; step++) advance(bodies, 8, 0.001);
    int64_t sum = 0;
    for (Body *b = bodies; b < bodies + 8; b++)
        sum = mix(sum, (int64_t)(fabs(b->x + b->y + b->z) * 1e9));
    free(bodies);
    return sum;
}
