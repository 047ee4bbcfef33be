/* How arrays cross between a library and its caller. An array is three words, by these names. */
enum { ITS_BLOCK, ITS_ADDRESS, ITS_LENGTH };

/* Memory that an argument lies in. */
typedef struct {
    uintptr_t start;
    size_t bytes;
    bool is_written;
} Extent;

static Extent extent(Word address, Word length, size_t stride, bool is_written) {
    return (Extent){(uintptr_t)address, (size_t)length * stride, is_written};
}

static bool clash(Extent a, Extent b) {
    return (a.is_written || b.is_written) && a.bytes && b.bytes &&
           (a.start - b.start < b.bytes || b.start - a.start < a.bytes);
}

static bool clashes_with(Extent one, const Extent *others, int count) {
    while (count--)
        if (clash(one, others[count]))
            return true;
    return false;
}

static bool any_clash(const Extent *extents, int count) {
    while (count--)
        if (clashes_with(extents[count], extents, count))
            return true;
    return false;
}

static bool is_array(const void *first, int64_t length, size_t stride, size_t alignment) {
    uintptr_t start = (uintptr_t)first;
    if (length < 0 || length > LONGEST_ARRAY)
        return false;
    return !length || !stride ||
           (start && start % alignment == 0 && (uint64_t)length <= (UINTPTR_MAX - start) / stride);
}

/* Moves an array's elements to a new block. False after a fault. */
static bool move_to_block(State *run, Word *array, size_t stride) {
    Word block;
    NEW_BLOCK(block, array[ITS_LENGTH], stride, OUTSIDE);
    MOVE_BYTES(block, array[ITS_ADDRESS], (size_t)array[ITS_LENGTH] * stride);
    array[ITS_BLOCK] = array[ITS_ADDRESS] = block;
    return true;
failed:
    return false;
}

/* Whether a call has left another array in a `mut` parameter than the caller's. */
static bool is_replaced(const Word *array, Extent callers) {
    return callers.bytes && (uintptr_t)array[ITS_ADDRESS] != callers.start;
}

/* Takes an array out of the caller's memory, if it lies where another is to be put back. */
static bool make_way(State *run, Word *array, size_t stride, Extent callers) {
    return !clash(extent(array[ITS_ADDRESS], array[ITS_LENGTH], stride, false), callers) ||
           move_to_block(run, array, stride);
}

static void put_back(State *run, const Word *array, Extent callers) {
    if (is_replaced(array, callers))
        MOVE_BYTES(callers.start, array[ITS_ADDRESS], callers.bytes);
    FREE_BLOCK(array[ITS_BLOCK]);
}

static LIBRARY(status) different_lengths(State *run, const Word *array, Word length) {
    SHOW(0, length) SHOW(1, array[ITS_LENGTH])
    FREE_BLOCK(array[ITS_BLOCK]);
    return refuse_call(run, LFPL_DIFFERENT_LENGTHS);
}
