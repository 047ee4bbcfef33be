#include "harness.h"

#include <map>

static int64_t run(int64_t n) {
    std::map<int64_t, int64_t> map;
    int64_t sum = 0;
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) map.insert_or_assign(key, i);
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) sum = mix(sum, map.at(key));
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) map.erase(key);
    return mix(sum, map.empty());
}
