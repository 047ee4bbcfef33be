/* Python values to words, fresh cells and blocks, without recursion.
 *
 * A value that doesn't fit its type is a TypeError or an OverflowError with no detail: Python then
 * looks again, slowly, to say where.
 */
#include "vm.h"

#include <string.h>

/* Put `value` at `place`, which is in a frame, a cell or an element with these `diamond_bytes`.
 *
 * For a list or an array that is under way, `next` counts the items that are done, and `origin` is
 * the sequence that they came from. */
typedef struct {
    PyObject *value;
    const Shape *shape;
    Place place;
    const Word *diamond_bytes;
    Py_ssize_t next;
    const PyObject *origin;
} Task;

typedef struct {
    const Boundary *boundary;
    Arena *arena;
    Word cells;
    bool is_unwritten; /* the parameter at hand */
    Task *tasks;
    Py_ssize_t count, capacity, empty_parts;
    PyObject *name, *fields; /* the attributes of a Data */
} Builder;

static bool misfit(void) {
    PyErr_SetString(PyExc_TypeError, "an argument doesn't fit its type");
    return false;
}

static inline char *new_cell(Builder *builder, Word bytes) {
    Arena *arena = builder->arena;
    if (arena->end - arena->next < bytes) {
        if (PyErr_CheckSignals())
            return NULL;
        if (grow_arena(arena, bytes) != DONE)
            return (char *)PyErr_NoMemory();
    }
    builder->cells++;
    arena->next += bytes;
    return arena->next - bytes;
}

/* A value can contain itself only through a list or an array, which is then under way twice. */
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

/* ---- Numbers ---- */

static inline Py_ALWAYS_INLINE bool put_int(const Shape *shape, PyObject *value, Place place) {
    bool is_wide = shape->largest > INT64_MAX;
    Word word = is_wide ? (Word)PyLong_AsUnsignedLongLong(value) : PyLong_AsLongLong(value);
    if (word == -1 && PyErr_Occurred())
        return false;
    set_word(place, word);
    return is_wide || in_range(shape, word) || misfit();
}

static bool put_float(const Builder *builder, const Shape *shape, PyObject *value, Place place) {
    double real = PyFloat_CheckExact(value)  ? PyFloat_AS_DOUBLE(value)
                  : PyLong_CheckExact(value) ? PyLong_AsDouble(value)
                                             : 0;
    if (real == -1 && PyErr_Occurred())
        return false;
    /* A long integer must be rounded only once. */
    if (!PyFloat_CheckExact(value) && !(PyLong_CheckExact(value) && Py_ABS(real) < 0x1p53)) {
        PyObject *number = PyObject_CallFunction(builder->boundary->real, "Oi", value, shape->bits);
        if (!number)
            return false;
        real = PyFloat_AsDouble(number);
        Py_DECREF(number);
    }
    if (shape->bits == 32 && is_too_large_for_f32(real))
        return misfit();
    set_word(place, word_of_float(real, shape->bits));
    return true;
}

static bool put_any_integer(const Builder *builder, const Shape *shape, PyObject *value,
                            Place place) {
    PyObject *number = PyObject_CallOneArg(builder->boundary->integer, value);
    bool ok = number && put_int(shape, number, place);
    Py_XDECREF(number);
    return ok;
}

static inline Py_ALWAYS_INLINE bool put_number(const Builder *builder, const Shape *shape,
                                               PyObject *value, Place place) {
    if (shape->kind == FLOAT)
        return put_float(builder, shape, value, place);
    return PyLong_Check(value) ? put_int(shape, value, place)
                               : put_any_integer(builder, shape, value, place);
}

/* ---- Constructors ---- */

static bool put_fields(Builder *builder, const Alternative *alternative, PyObject *values,
                       Task whole) {
    if (!PyTuple_Check(values) || PyTuple_GET_SIZE(values) != alternative->field_count)
        return misfit();
    for (Py_ssize_t i = alternative->field_count - 1; i >= 0; i--) {
        Field field = alternative->fields[i];
        Task task = {PyTuple_GET_ITEM(values, i), field.shape,
                     place_after(whole.place, field.offset), whole.diamond_bytes, 0, NULL};
        if (!(is_number(field.shape) ? put_number(builder, field.shape, task.value, task.place)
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
        char *cell = new_cell(builder, alternative->cell_bytes);
        if (!cell)
            return false;
        set_word(task.place, WORD(cell) + alternative->tag);
        task.place = (Place){cell, alternative->pieces, 0};
        task.diamond_bytes = alternative->diamond_bytes;
    }
    if (alternative->cell_bytes ? alternative->has_header : task.shape->has_code)
        set_word(task.place, alternative->code);
    PyObject *values = PyObject_GetAttr(task.value, builder->fields);
    bool ok = values && put_fields(builder, alternative, values, task);
    Py_XDECREF(values);
    return ok;
}

/* ---- Lists ---- */

/* Adds a cell at the end of a list, and moves `link` to its tail. Gives the place of its head. */
static inline Py_ALWAYS_INLINE Place append_cell(Builder *builder, const Alternative *cons,
                                                 Place *link) {
    Place head = {new_cell(builder, cons->cell_bytes), cons->pieces, 0};
    if (head.start) {
        /* A link is a whole word, also in a packed cell. */
        store_unit(bytes_at(*link), sizeof(Word), (uint64_t)WORD(head.start));
        *link = (Place){bytes_at(place_after(head, cons->fields[1].offset)), NULL, 0};
        set_word(*link, 0);
    }
    return head;
}

/* Gives 1 if `value` is a buffer of 64-bit integers and is now a list, 0 if not, or -1. */
static int put_buffer(Builder *builder, const Alternative *cons, PyObject *value, Place link) {
    Py_buffer view;
    if (!PyObject_CheckBuffer(value) || PyObject_GetBuffer(value, &view, PyBUF_ND | PyBUF_FORMAT)) {
        PyErr_Clear();
        return 0;
    }
    int done = view.ndim == 1 && !strcmp(view.format, "q");
    for (Py_ssize_t at = 0; done > 0 && at < view.len; at += view.itemsize) {
        Word number = (Word)load_unit((char *)view.buf + at, sizeof(Word));
        Place head = append_cell(builder, cons, &link);
        if (head.start && (in_range(cons->fields[0].shape, number) || misfit()))
            set_word(head, number);
        else
            done = -1;
    }
    PyBuffer_Release(&view);
    return done;
}

static bool put_numbers(Builder *builder, const Alternative *cons, PyObject *items, Place link) {
    /* An item's __index__ may change the list, so its length is read each time. */
    for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(items); i++) {
        PyObject *item = Py_NewRef(PySequence_Fast_GET_ITEM(items, i));
        Place head = append_cell(builder, cons, &link);
        bool ok = head.start && put_number(builder, cons->fields[0].shape, item, head);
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
    Place place = append_cell(builder, cons, &task.place);
    task.next++;
    Task head = {item, cons->fields[0].shape, place, cons->diamond_bytes, 0, NULL};
    bool ok = place.start && push(builder, task) && push(builder, head);
    Py_DECREF(item);
    return ok;
}

static bool put_items(Builder *builder, const Alternative *cons, PyObject *sequence, Task task) {
    Py_ssize_t length = PySequence_Size(sequence);
    if (length < 0 || length > builder->arena->most_bytes / cons->cell_bytes)
        return misfit();
    const Shape *item = cons->fields[0].shape;
    int from_buffer = item->kind == NUMBER ? put_buffer(builder, cons, sequence, task.place) : 0;
    if (from_buffer)
        return from_buffer > 0;
    task.origin = task.value;
    task.value = PySequence_Fast(sequence, "not a sequence");
    bool ok = task.value && (is_number(item) ? put_numbers(builder, cons, task.value, task.place)
                                             : put_next_item(builder, cons, task));
    Py_XDECREF(task.value);
    return ok;
}

static bool is_plain_sequence(PyObject *value) {
    return PyList_Check(value) || PyTuple_Check(value);
}

static bool put_list(Builder *builder, Task task) {
    const Alternative *cons = &task.shape->alternatives[1];
    if (task.next)
        return put_next_item(builder, cons, task);
    set_word(task.place, 0);
    PyObject *sequence = is_plain_sequence(task.value)
                             ? Py_NewRef(task.value)
                             : PyObject_CallOneArg(builder->boundary->elements, task.value);
    bool ok = sequence && put_items(builder, cons, sequence, task);
    Py_XDECREF(sequence);
    return ok;
}

/* ---- Arrays ---- */

/* Makes the array at `task.place`, with no elements in it yet. */
static bool new_array(Builder *builder, Task task, Py_ssize_t length, bool has_block) {
    char *first = NULL;
    if (length < 0 || (!task.shape->stride && length > builder->boundary->most_parts))
        return misfit();
    if (PyErr_CheckSignals())
        return false;
    Status status = length ? make_block(builder->arena, length, task.shape->stride, &first) : DONE;
    if (status != DONE)
        return PyErr_NoMemory();
    builder->cells += length;
    set_array(task.place, has_block, first, length);
    return true;
}

/* `kept` has the run's own view of each buffer, which nobody else can release. */
static bool keep(Arena *arena, PyObject *object) {
    return (arena->kept || (arena->kept = PyList_New(0))) && !PyList_Append(arena->kept, object);
}

/* Whether the numbers in a buffer need no check. */
static bool fits(PyObject *numbers, const Shape *shape) {
    const Py_buffer *view = PyMemoryView_GET_BUFFER(numbers);
    return 8 * shape->stride == shape->element.fields->shape->bits && view->ndim == 1 &&
           !view->suboffsets && !strcmp(view->format, shape->format);
}

/* `numbers` is a view of the right type. If the call may update it, `lent` describes the loan. */
static bool put_view(Builder *builder, Task task, PyObject *numbers, PyObject *lent) {
    Py_buffer *view = PyMemoryView_GET_BUFFER(numbers);
    Py_ssize_t length = view->shape[0];
    bool may_stay = lent ? !view->readonly : builder->is_unwritten;
    if (may_stay && length && PyBuffer_IsContiguous(view, 'C') &&
        (uintptr_t)view->buf % (uintptr_t)task.shape->stride == 0) {
        builder->cells += length;
        set_array(task.place, false, view->buf, length);
        return keep(builder->arena, lent ? lent : numbers);
    }
    return new_array(builder, task, length, !lent && !builder->is_unwritten) &&
           (!length || !PyBuffer_ToContiguous(first_element(task.place), view, view->len, 'C'));
}

/* A loan is a `Mut`, the view of its numbers, and the word of the result that gives it back. */
static bool put_buffer_of_numbers(Builder *builder, Task task, Py_ssize_t returned_at) {
    PyObject *numbers = PyMemoryView_Check(task.value) || PyBytes_CheckExact(task.value)
                            ? PyMemoryView_FromObject(task.value)
                            : NULL;
    if (!numbers || !fits(numbers, task.shape)) {
        PyErr_Clear();
        Py_XDECREF(numbers);
        PyObject *items = PyObject_CallFunctionObjArgs(builder->boundary->items, task.value,
                                                       task.shape->type, NULL);
        numbers = items ? PyMemoryView_FromObject(items) : NULL;
        Py_XDECREF(items);
    }
    bool is_lent = numbers && returned_at >= 0;
    PyObject *lent = is_lent ? Py_BuildValue("OOn", task.value, numbers, returned_at) : NULL;
    bool ok = (is_lent ? lent : numbers) && put_view(builder, task, numbers, lent);
    Py_XDECREF(lent);
    Py_XDECREF(numbers);
    return ok;
}

/* Numbers are put at once. Anything else is a task, before which the rest must wait. */
static bool put_elements(Builder *builder, Task task) {
    const Shape *shape = task.shape;
    char *first = first_element(task.place);
    for (Py_ssize_t length = (Py_ssize_t)array_length(task.place); task.next < length;) {
        Task element = {PySequence_GetItem(task.value, task.next), shape->element.fields->shape,
                        {first + task.next * shape->stride, shape->element.pieces, 0},
                        shape->element.diamond_bytes, 0, NULL};
        /* An item's __index__ may have shortened the list. */
        if (!element.value)
            return PyErr_ExceptionMatches(PyExc_IndexError) && misfit();
        task.next++;
        if (shape->stride)
            memset(element.place.start, 0, (size_t)shape->stride);
        bool ok = *shape->format ? put_number(builder, element.shape, element.value, element.place)
                                 : push(builder, task) && push(builder, element);
        Py_DECREF(element.value);
        if (!ok || !*shape->format)
            return ok;
    }
    return true;
}

static bool put_array(Builder *builder, Task task, Py_ssize_t returned_at) {
    if (task.next)
        return put_elements(builder, task);
    if (returned_at < 0 && Py_IS_TYPE(task.value, (PyTypeObject *)builder->boundary->mut_class))
        return misfit();
    bool is_plain = is_plain_sequence(task.value);
    if (*task.shape->format && !is_plain)
        return put_buffer_of_numbers(builder, task, returned_at);
    task.origin = task.value;
    task.value = is_plain ? Py_NewRef(task.value)
                          : PyObject_CallFunctionObjArgs(builder->boundary->items, task.value,
                                                         task.shape->type, NULL);
    bool has_block = returned_at < 0 && !builder->is_unwritten;
    bool ok = task.value && new_array(builder, task, PySequence_Size(task.value), has_block) &&
              put_elements(builder, task);
    Py_XDECREF(task.value);
    return ok;
}

/* ---- Arguments ---- */

static bool put(Builder *builder, Task task) {
    /* These take no cell, so nothing else would stop a small DAG that stands for a huge tree. */
    if (task.shape->is_empty && ++builder->empty_parts > builder->boundary->most_parts)
        return misfit();
    switch (task.shape->kind) {
    case NUMBER: case FLOAT:
        return put_number(builder, task.shape, task.value, task.place);
    case CELL:
        if (task.value != builder->boundary->diamond)
            return misfit();
        set_word(task.place, WORD(new_cell(builder, task.diamond_bytes[task.place.number])));
        return word_at(task.place) != 0;
    case UNIT:
        return task.value == Py_None || misfit();
    case LIST:
        return put_list(builder, task);
    case ARRAY:
        return put_array(builder, task, -1);
    case PAIR:
        return put_fields(builder, task.shape->alternatives, task.value, task);
    default:
        return put_data(builder, task);
    }
}

static bool put_argument(Builder *builder, Task task, Passing passing) {
    bool is_mut = Py_IS_TYPE(task.value, (PyTypeObject *)builder->boundary->mut_class);
    builder->is_unwritten = passing.is_unwritten;
    bool ok = is_mut && task.shape->kind == ARRAY ? put_array(builder, task, passing.returned_at)
                                                  : put(builder, task);
    while (builder->count) {
        task = builder->tasks[--builder->count];
        ok = ok && put(builder, task);
        Py_DECREF(task.value);
    }
    return ok;
}

Word build_arguments(const Boundary *boundary, PyObject *values, Word *frame, Arena *arena) {
    Builder builder = {.boundary = boundary,
                       .arena = arena,
                       .name = PyUnicode_InternFromString("name"),
                       .fields = PyUnicode_InternFromString("fields")};
    const Alternative *params = &boundary->params;
    bool ok = builder.name && builder.fields &&
              (PyTuple_GET_SIZE(values) == params->field_count || misfit());
    for (Py_ssize_t i = 0; ok && i < params->field_count; i++) {
        Field param = params->fields[i];
        Task task = {PyTuple_GET_ITEM(values, i), param.shape, {(char *)frame, NULL, param.offset},
                     params->diamond_bytes, 0, NULL};
        ok = put_argument(&builder, task, boundary->passing[i]);
    }
    PyMem_Free(builder.tasks);
    Py_XDECREF(builder.name);
    Py_XDECREF(builder.fields);
    return ok ? builder.cells : -1;
}
