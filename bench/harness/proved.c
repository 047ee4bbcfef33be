/* The kernels of examples/contracts, with no check. `proved NAME N` prints a checksum and seconds. */
#define _POSIX_C_SOURCE 199309L
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef int64_t Word;

static Word scatter(Word i) { return (Word)((uint64_t)i * (uint64_t)i * 2654435761u >> 20 & 0xfffff); }

static Word *numbers(Word n) {
    Word *a = malloc((size_t)n * sizeof *a);
    for (Word i = 0; i < n; i++)
        a[i] = scatter(i);
    return a;
}

static Word digest(const Word *a, Word n) { return a[0] + a[n / 3] + a[n / 2] + a[n - 1]; }

static void swap(Word *a, Word i, Word j) {
    Word x = a[i];
    a[i] = a[j];
    a[j] = x;
}

static Word find(const Word *a, Word n, Word x) {
    for (Word lo = 0, hi = n; lo < hi;) {
        Word mid = lo + (hi - lo) / 2;
        if (a[mid] == x)
            return mid;
        if (a[mid] < x)
            lo = mid + 1;
        else
            hi = mid;
    }
    return -1;
}

static Word search(Word n) {
    Word *a = malloc(4096 * sizeof *a), sum = 0;
    for (Word i = 0; i < 4096; i++)
        a[i] = 3 * i;
    for (Word i = 0; i < n; i++)
        sum += find(a, 4096, scatter(i) % 12000);
    return sum;
}

static void sort_quickly(Word *a, Word n) {
    if (n <= 1)
        return;
    Word last = n - 1, smaller = 0;
    swap(a, last / 2, last);
    Word pivot = a[last];
    for (Word i = 0; i < last; i++)
        if (a[i] < pivot)
            swap(a, i, smaller++);
    swap(a, smaller, last);
    sort_quickly(a, smaller);
    sort_quickly(a + smaller + 1, n - smaller - 1);
}

static Word quicksort(Word n) {
    Word *a = numbers(n);
    sort_quickly(a, n);
    return digest(a, n);
}

static void merge(Word *a, Word *buffer, Word lo, Word hi) {
    if (hi - lo <= 1)
        return;
    Word mid = lo + (hi - lo) / 2, i = lo, j = mid, k = lo;
    merge(a, buffer, lo, mid);
    merge(a, buffer, mid, hi);
    while (i < mid && j < hi)
        buffer[k++] = a[j] < a[i] ? a[j++] : a[i++];
    while (i < mid)
        buffer[k++] = a[i++];
    for (Word at = lo; at < k; at++)
        a[at] = buffer[at];
}

static Word merge_sort(Word n) {
    Word *a = numbers(n);
    merge(a, calloc((size_t)n, sizeof *a), 0, n);
    return digest(a, n);
}

static void sift(Word *a, Word i, Word n) {
    while (2 * i + 1 < n) {
        Word child = 2 * i + 1;
        if (child + 1 < n && a[child] < a[child + 1])
            child++;
        if (a[i] >= a[child])
            break;
        swap(a, i, child);
        i = child;
    }
}

static Word heap_sort(Word n) {
    Word *a = numbers(n);
    for (Word k = 0; k < n / 2; k++)
        sift(a, n / 2 - 1 - k, n);
    for (Word left = n - 1; left > 0; left--) {
        swap(a, 0, left);
        sift(a, 0, left);
    }
    return digest(a, n);
}

static Word matrix(Word n) {
    double *a = malloc((size_t)(n * n) * sizeof *a), *c = calloc((size_t)(n * n), sizeof *c);
    for (Word i = 0; i < n * n; i++)
        a[i] = (double)(scatter(i) % 8);
    for (Word i = 0; i < n; i++)
        for (Word k = 0; k < n; k++) {
            double x = a[i * n + k];
            for (Word j = 0; j < n; j++)
                c[i * n + j] += x * a[k * n + j];
        }
    return (Word)(c[0] + c[n * n - 1]);
}

static Word ring(Word n) {
    Word *samples = numbers(n), *sums = calloc((size_t)n, sizeof *sums), width = n / 1000 + 1;
    Word *items = calloc((size_t)width, sizeof *items), first = 0, count = 0, sum = 0;
    for (Word i = 0; i < n; i++) {
        if (count == width) {
            sum -= items[first];
            first = (first + 1) % width;
            count--;
        }
        items[(first + count++) % width] = samples[i];
        sums[i] = sum += samples[i];
    }
    return digest(sums, n);
}

static Word least(Word a, Word b) { return a < b ? a : b; }

static Word edit_distance(Word n) {
    uint8_t *a = malloc((size_t)n), *b = malloc((size_t)n);
    for (Word i = 0; i < n; i++)
        a[i] = (uint8_t)(scatter(i) % 4), b[i] = (uint8_t)(scatter(i + n) % 4);
    Word width = n + 1, *d = calloc((size_t)(width * width), sizeof *d);
    for (Word j = 0; j < width; j++)
        d[j] = j;
    for (Word i = 1; i <= n; i++) {
        d[i * width] = i;
        for (Word j = 1; j < width; j++) {
            Word change = d[(i - 1) * width + j - 1] + (a[i - 1] != b[j - 1]);
            d[i * width + j] = least(change, least(d[(i - 1) * width + j], d[i * width + j - 1]) + 1);
        }
    }
    return d[width * width - 1];
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int count, char **words) {
#define KERNEL(name) {#name, name}
    static const struct {
        const char *name;
        Word (*run)(Word);
    } kernels[] = {KERNEL(search), KERNEL(quicksort), KERNEL(merge_sort),   KERNEL(heap_sort),
                   KERNEL(matrix), KERNEL(ring),      KERNEL(edit_distance)};
    for (size_t at = 0; count == 3 && at < sizeof kernels / sizeof *kernels; at++)
        if (!strcmp(words[1], kernels[at].name)) {
            double start = now();
            Word result = kernels[at].run(atoll(words[2]));
            printf("{\"result\": %lld, \"seconds\": %.6f}\n", (long long)result, now() - start);
            return 0;
        }
    return 2;
}
