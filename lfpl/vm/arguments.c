/* Python values to words and fresh cells, without recursion.
 *
 * A value that doesn't fit its type is a TypeError or an OverflowError with no detail: Python then
 * looks again, slowly, to say where.
 */
#include "vm.h"

#include <string.h>

/* Put `value` in `words`. For a list that is under way, `next` counts the items that are done, and
 * `origin` is the sequence that they came from. */
typedef struct {
    PyObject *value;
    const Shape *shape;
    Word *words;
    const Word *diamond_bytes;
    Py_ssize_t next;
    const PyObject *origin;
} Task;

typedef struct {
    const Boundary *boundary;
    Arena *arena;
    Word cells;
    Task *tasks;
    Py_ssize_t count, capacity, empty_parts;
    PyObject *name, *fields; /* the attributes of a Data */
} Builder;

static bool misfit(void) {
    PyErr_SetString(PyExc_TypeError, "an argument doesn't fit its type");
    return false;
}

static inline Word *new_cell(Builder *builder, Word bytes) {
    Arena *arena = builder->arena;
    if (arena->end - arena->next < bytes) {
        if (PyErr_CheckSignals())
            return NULL;
        if (grow_arena(arena, bytes) != DONE)
            return (Word *)PyErr_NoMemory();
    }
    builder->cells++;
    arena->next += bytes;
    return (Word *)(void *)(arena->next - bytes);
}

/* A value can contain itself only through a list, which is then under way twice at once. */
static bool has_no_cycle(const Builder *builder) {
    PyObject *lists = PySet_New(NULL);
    Py_ssize_t under_way = 0;
    bool ok = lists != NULL;
    for (Py_ssize_t i = 0; ok && i < builder->count; i++) {
        const Task *task = &builder->tasks[i];
        if (task->next) {
            PyObject *key = Py_BuildValue("LL", (long long)WORD(task->origin),
                                          (long long)WORD(task->shape));
            ok = key && PySet_Add(lists, key) == 0;
            ok = ok && (PySet_GET_SIZE(lists) == ++under_way || misfit());
            Py_XDECREF(key);
        }
    }
    Py_XDECREF(lists);
    return ok;
}

static bool push(Builder *builder, Task task) {
    if (builder->count == builder->capacity) {
        if (builder->count && !has_no_cycle(builder))
            return false;
        Py_ssize_t capacity = 2 * builder->capacity + 64;
        Task *tasks = PyMem_Realloc(builder->tasks, (size_t)capacity * sizeof(Task));
        if (!tasks)
            return PyErr_NoMemory();
        builder->tasks = tasks;
        builder->capacity = capacity;
    }
    Py_INCREF(task.value);
    builder->tasks[builder->count++] = task;
    return true;
}

static inline bool in_range(const Shape *shape, Word number) {
    return number < 0 ? number >= shape->smallest : (uint64_t)number <= shape->largest;
}

static inline bool put_int(const Shape *shape, PyObject *value, Word *word) {
    bool is_wide = shape->largest > INT64_MAX;
    *word = is_wide ? (Word)PyLong_AsUnsignedLongLong(value) : PyLong_AsLongLong(value);
    if (*word == -1 && PyErr_Occurred())
        return false;
    return is_wide || in_range(shape, *word) || misfit();
}

static inline bool put_number(Builder *builder, const Shape *shape, PyObject *value, Word *word) {
    if (PyLong_Check(value))
        return put_int(shape, value, word);
    PyObject *number = PyObject_CallOneArg(builder->boundary->integer, value);
    bool ok = number && put_int(shape, number, word);
    Py_XDECREF(number);
    return ok;
}

static bool put_fields(Builder *builder, const Alternative *alternative, PyObject *values,
                       Word *words, const Word *diamond_bytes) {
    if (!PyTuple_Check(values) || PyTuple_GET_SIZE(values) != alternative->field_count)
        return misfit();
    for (Py_ssize_t i = alternative->field_count - 1; i >= 0; i--) {
        Field field = alternative->fields[i];
        Task task = {PyTuple_GET_ITEM(values, i), field.shape, words + field.offset,
                     diamond_bytes + field.offset, 0, NULL};
        if (!(field.shape->kind == NUMBER ? put_number(builder, field.shape, task.value, task.words)
                                          : push(builder, task)))
            return false;
    }
    return true;
}

static bool put_data(Builder *builder, Task task) {
    if (!PyObject_TypeCheck(task.value, (PyTypeObject *)builder->boundary->data_class))
        return misfit();
    PyObject *name = PyObject_GetAttr(task.value, builder->name);
    PyObject *number = name ? PyDict_GetItemWithError(task.shape->alternative_numbers, name) : NULL;
    Py_XDECREF(name);
    if (!number)
        return misfit();
    const Alternative *alternative = &task.shape->alternatives[PyLong_AsSsize_t(number)];
    if (alternative->cell_bytes) {
        Word *cell = new_cell(builder, alternative->cell_bytes);
        if (!cell)
            return false;
        *task.words = WORD(cell) + alternative->tag;
        task.words = cell;
        task.diamond_bytes = alternative->diamond_bytes;
    }
    if (alternative->cell_bytes ? alternative->has_header : task.shape->has_code)
        *task.words = alternative->code;
    PyObject *values = PyObject_GetAttr(task.value, builder->fields);
    bool ok = values && put_fields(builder, alternative, values, task.words, task.diamond_bytes);
    Py_XDECREF(values);
    return ok;
}

/* Adds a cell at the end of a list, and moves `link` to the cell's tail. */
static inline Word *append_cell(Builder *builder, const Alternative *cons, Word **link) {
    Word *cell = new_cell(builder, cons->cell_bytes);
    if (cell) {
        **link = WORD(cell);
        *link = cell + cons->fields[1].offset;
        **link = 0;
    }
    return cell;
}

/* Gives 1 if `value` is a buffer of 64-bit integers and is now a list, 0 if not, or -1. */
static int put_buffer(Builder *builder, const Alternative *cons, PyObject *value, Word *link) {
    Py_buffer view;
    if (!PyObject_CheckBuffer(value) || PyObject_GetBuffer(value, &view, PyBUF_ND | PyBUF_FORMAT)) {
        PyErr_Clear();
        return 0;
    }
    int done = view.ndim == 1 && view.itemsize == sizeof(Word) &&
               (!strcmp(view.format, "q") || !strcmp(view.format, "l"));
    for (Py_ssize_t at = 0; done > 0 && at < view.len; at += view.itemsize) {
        Word *cell = append_cell(builder, cons, &link);
        if (cell)
            memcpy(cell, (char *)view.buf + at, sizeof(Word));
        if (!cell || !(in_range(cons->fields[0].shape, *cell) || misfit()))
            done = -1;
    }
    PyBuffer_Release(&view);
    return done;
}

static bool put_numbers(Builder *builder, const Alternative *cons, PyObject *items, Word *link) {
    /* An item's __index__ may change the list, so its length is read each time. */
    for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(items); i++) {
        PyObject *item = Py_NewRef(PySequence_Fast_GET_ITEM(items, i));
        Word *cell = append_cell(builder, cons, &link);
        bool ok = cell && put_number(builder, cons->fields[0].shape, item, cell);
        Py_DECREF(item);
        if (!ok)
            return false;
    }
    return true;
}

static bool put_next_item(Builder *builder, const Alternative *cons, Task task) {
    if (task.next >= PySequence_Fast_GET_SIZE(task.value))
        return true;
    PyObject *item = Py_NewRef(PySequence_Fast_GET_ITEM(task.value, task.next));
    Word *cell = append_cell(builder, cons, &task.words);
    task.next++;
    Task head = {item, cons->fields[0].shape, cell, cons->diamond_bytes, 0, NULL};
    bool ok = cell && push(builder, task) && push(builder, head);
    Py_DECREF(item);
    return ok;
}

static bool put_items(Builder *builder, const Alternative *cons, PyObject *sequence, Task task) {
    Py_ssize_t length = PySequence_Size(sequence);
    if (length < 0 || length > builder->arena->most_bytes / cons->cell_bytes)
        return misfit();
    bool of_numbers = cons->fields[0].shape->kind == NUMBER;
    int from_buffer = of_numbers ? put_buffer(builder, cons, sequence, task.words) : 0;
    if (from_buffer)
        return from_buffer > 0;
    task.origin = task.value;
    task.value = PySequence_Fast(sequence, "not a sequence");
    bool ok = task.value && (of_numbers ? put_numbers(builder, cons, task.value, task.words)
                                        : put_next_item(builder, cons, task));
    Py_XDECREF(task.value);
    return ok;
}

static bool put_list(Builder *builder, Task task) {
    const Alternative *cons = &task.shape->alternatives[1];
    if (task.next)
        return put_next_item(builder, cons, task);
    *task.words = 0;
    PyObject *sequence = PyList_Check(task.value) || PyTuple_Check(task.value)
                             ? Py_NewRef(task.value)
                             : PyObject_CallOneArg(builder->boundary->elements, task.value);
    bool ok = sequence && put_items(builder, cons, sequence, task);
    Py_XDECREF(sequence);
    return ok;
}

static bool put(Builder *builder, Task task) {
    /* These take no cell, so nothing else would stop a small DAG that stands for a huge tree. */
    if (task.shape->is_empty && ++builder->empty_parts > builder->boundary->most_parts)
        return misfit();
    switch (task.shape->kind) {
    case NUMBER:
        return put_number(builder, task.shape, task.value, task.words);
    case CELL:
        if (task.value != builder->boundary->diamond)
            return misfit();
        return (*task.words = WORD(new_cell(builder, *task.diamond_bytes))) != 0;
    case UNIT:
        return task.value == Py_None || misfit();
    case LIST:
        return put_list(builder, task);
    case PAIR:
        return put_fields(builder, task.shape->alternatives, task.value, task.words,
                          task.diamond_bytes);
    default:
        return put_data(builder, task);
    }
}

Word build_arguments(const Boundary *boundary, PyObject *values, Word *frame, Arena *arena) {
    Builder builder = {.boundary = boundary,
                       .arena = arena,
                       .name = PyUnicode_InternFromString("name"),
                       .fields = PyUnicode_InternFromString("fields")};
    const Alternative *params = &boundary->params;
    bool ok = builder.name && builder.fields &&
              put_fields(&builder, params, values, frame, params->diamond_bytes);
    while (builder.count) {
        Task task = builder.tasks[--builder.count];
        ok = ok && put(&builder, task);
        Py_DECREF(task.value);
    }
    PyMem_Free(builder.tasks);
    Py_XDECREF(builder.name);
    Py_XDECREF(builder.fields);
    return ok ? builder.cells : -1;
}
