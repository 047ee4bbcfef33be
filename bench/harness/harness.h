/* What every C and C++ workload shares: its input, its checksum, its pool and its clock. */
#ifndef HARNESS_H
#define HARNESS_H

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int64_t run(int64_t n);

static inline int64_t next(int64_t seed) { return seed * 48271 % 2147483647; }
static inline int64_t mix(int64_t sum, int64_t x) { return (sum * 31 + x) % 1000000007; }

/* A workload has cells of one size, so one free list serves. Pages are touched only when used. */
#define POOL_BYTES ((size_t)1 << 30)
static char *pool_top, *pool_end;
static void *pool_free;

static inline void *take(size_t size) {
    void *cell = pool_free;
    if (cell) {
        pool_free = *(void **)cell;
        return cell;
    }
    if ((size_t)(pool_end - pool_top) < size) {
        fputs("the pool is used up: choose a smaller n\n", stderr);
        exit(3);
    }
    cell = pool_top;
    pool_top += size;
    return cell;
}

static inline void give(void *cell) {
    *(void **)cell = pool_free;
    pool_free = cell;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s N\n", argv[0]);
        return 2;
    }
    pool_top = (char *)malloc(POOL_BYTES);
    pool_end = pool_top ? pool_top + POOL_BYTES : NULL;
    /* Volatile, or a pure workload could be moved out from between the clock's two readings. */
    volatile int64_t n = strtoll(argv[1], NULL, 10);
    double start = now();
    volatile int64_t result = run(n);
    double seconds = now() - start;
    printf("{\"result\": \"%" PRId64 "\", \"seconds\": %.9f}\n", result, seconds);
    return 0;
}

#endif
