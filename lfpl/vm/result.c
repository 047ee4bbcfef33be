/* Words and cells to Python values, without recursion.
 *
 * Each object is made before its parts, which are put in it as their turn comes. Where the type
 * allows sharing, a cell that is met twice gives one object, so that a DAG stays small. So does
 * the one value of a type that takes no words.
 */
#include "vm.h"

/* Make the object for the value at `place`, and put it in `slot`. */
typedef struct {
    PyObject **slot;
    const Shape *shape;
    Place place;
} Task;

typedef struct {
    const Boundary *boundary;
    const Word *frame;
    PyObject *kept; /* see arguments.c */
    Task *tasks;
    Py_ssize_t count, capacity;
    PyObject *seen; /* by the address of a cell, of an array or of the shape of an empty type */
    PyObject *name, *fields;
} Reader;

static inline PyObject *read_number(const Shape *shape, Word word) {
    if (shape->kind == FLOAT)
        return PyFloat_FromDouble(float_of_word(word, shape->bits));
    return shape->smallest < 0 ? PyLong_FromLongLong(word)
                               : PyLong_FromUnsignedLongLong((uint64_t)word);
}

static inline bool read_later(Reader *reader, Task task) {
    if (is_number(task.shape))
        return (*task.slot = read_number(task.shape, word_at(task.place))) != NULL;
    if (reader->count == reader->capacity) {
        Py_ssize_t capacity = 2 * reader->capacity + 64;
        Task *tasks = PyMem_Realloc(reader->tasks, (size_t)capacity * sizeof(Task));
        if (!tasks)
            return PyErr_NoMemory();
        reader->tasks = tasks;
        reader->capacity = capacity;
    }
    reader->tasks[reader->count++] = task;
    return true;
}

static PyObject *read_fields(Reader *reader, const Alternative *alternative, Place place) {
    PyObject *tuple = PyTuple_New(alternative->field_count);
    for (Py_ssize_t i = 0; tuple && i < alternative->field_count; i++) {
        Field field = alternative->fields[i];
        Task task = {&PySequence_Fast_ITEMS(tuple)[i], field.shape,
                     place_after(place, field.offset)};
        if (!read_later(reader, task))
            Py_CLEAR(tuple);
    }
    return tuple;
}

static inline Word head(Place place) { return word_at(place) & ~LENT; }

static inline Place inside(const Alternative *alternative, Word cell) {
    return (Place){(char *)ADDRESS(cell), alternative->pieces, 0};
}

static PyObject *read_list(Reader *reader, const Alternative *cons, Word first) {
    Py_ssize_t length = 0, tail = cons->fields[1].offset;
    if (cons->pieces)
        tail = cons->pieces[tail].offset / (Py_ssize_t)sizeof(Word);
    for (Word cell = first; cell; cell = ADDRESS(cell)[tail] & ~LENT)
        length++;
    PyObject *list = PyList_New(length);
    PyObject **slot = list ? PySequence_Fast_ITEMS(list) : NULL;
    for (Word cell = first; list && cell; cell = ADDRESS(cell)[tail] & ~LENT)
        if (!read_later(reader, (Task){slot++, cons->fields[0].shape, inside(cons, cell)}))
            Py_CLEAR(list);
    return list;
}

/* The `Mut` whose last value this is, if that still lies in the caller's buffer. */
static PyObject *updated_in_place(const Reader *reader, Place place) {
    bool may_be = reader->kept && place.start == (const char *)reader->frame;
    for (Py_ssize_t i = 0; may_be && i < PyList_GET_SIZE(reader->kept); i++) {
        PyObject *loan = PyList_GET_ITEM(reader->kept, i);
        if (!PyTuple_Check(loan) || PyLong_AsSsize_t(PyTuple_GET_ITEM(loan, 2)) != place.number)
            continue;
        const Py_buffer *view = PyMemoryView_GET_BUFFER(PyTuple_GET_ITEM(loan, 1));
        if (view->buf == first_element(place) && view->shape[0] == array_length(place))
            return PyTuple_GET_ITEM(loan, 0);
    }
    return NULL;
}

/* The bits of an element that its number doesn't have may hold anything. */
static bool clear_spare_bits(PyObject *numbers, const Shape *shape) {
    Py_buffer view;
    if (PyObject_GetBuffer(numbers, &view, PyBUF_WRITABLE))
        return false;
    for (Py_ssize_t at = 0; at < view.len; at += shape->stride) {
        Place element = {(char *)view.buf + at, shape->element.pieces, 0};
        store_unit(element.start, (int)shape->stride, (uint64_t)word_at(element));
    }
    PyBuffer_Release(&view);
    return true;
}

static PyObject *read_numbers(const Shape *shape, char *first, Py_ssize_t length) {
    if (shape->maker == Py_None)
        return PyBytes_FromStringAndSize(first, length);
    PyObject *numbers = PyObject_CallNoArgs(shape->maker);
    if (!numbers || !length)
        return numbers;
    PyObject *view = PyMemoryView_FromMemory(first, length * shape->stride, PyBUF_READ);
    PyObject *done = view ? PyObject_CallMethod(numbers, "frombytes", "O", view) : NULL;
    bool is_whole = shape->element.pieces->bits == 8 * shape->stride;
    if (!done || !(is_whole || clear_spare_bits(numbers, shape)))
        Py_CLEAR(numbers);
    Py_XDECREF(view);
    Py_XDECREF(done);
    return numbers;
}

static PyObject *read_array(Reader *reader, const Shape *shape, Place place) {
    char *first = first_element(place);
    Py_ssize_t length = (Py_ssize_t)array_length(place);
    if (*shape->format)
        return read_numbers(shape, first, length);
    PyObject *one = PyTuple_Pack(1, Py_None), *blanks = one ? PySequence_Repeat(one, length) : NULL;
    PyObject *array = blanks ? PyObject_CallOneArg(shape->maker, blanks) : NULL;
    Py_XDECREF(one);
    Py_XDECREF(blanks);
    for (Py_ssize_t i = 0; array && i < length; i++) {
        Task task = {&PySequence_Fast_ITEMS(array)[i], shape->element.fields->shape,
                     {shape->stride ? first + i * shape->stride : NULL, shape->element.pieces, 0}};
        Py_CLEAR(*task.slot);
        if (!read_later(reader, task))
            Py_CLEAR(array);
    }
    return array;
}

static bool is_in_cell(const Shape *shape, Place place) {
    return shape->unboxed < shape->alternative_count && head(place) >= shape->unboxed;
}

static PyObject *read_data(Reader *reader, const Shape *shape, Place place) {
    const Alternative *alternative = shape->alternatives;
    if (is_in_cell(shape, place)) {
        alternative += shape->unboxed;
        Word tag = head(place) & (TAGS - 1), cell = head(place) - tag;
        alternative += (alternative->has_header ? *ADDRESS(cell) : tag) - alternative->code;
        place = inside(alternative, cell);
    } else if (shape->has_code) {
        alternative += head(place);
    }
    PyTypeObject *class = (PyTypeObject *)reader->boundary->data_class;
    PyObject *fields = read_fields(reader, alternative, place);
    PyObject *data = fields ? class->tp_alloc(class, 0) : NULL;
    if (data && (PyObject_GenericSetAttr(data, reader->name, alternative->name) ||
                 PyObject_GenericSetAttr(data, reader->fields, fields)))
        Py_CLEAR(data);
    Py_XDECREF(fields);
    return data;
}

static PyObject *read_afresh(Reader *reader, const Shape *shape, Place place) {
    switch (shape->kind) {
    case CELL: return Py_NewRef(reader->boundary->diamond);
    case UNIT: return Py_NewRef(Py_None);
    case LIST: return read_list(reader, &shape->alternatives[1], head(place));
    case ARRAY: return read_array(reader, shape, place);
    case PAIR: return read_fields(reader, shape->alternatives, place);
    default: return read_data(reader, shape, place);
    }
}

static PyObject *identity(const Shape *shape, Place place) {
    if (shape->kind != ARRAY)
        return PyLong_FromLongLong(shape->is_empty ? WORD(shape) : head(place));
    return Py_BuildValue("LLL", (long long)WORD(shape), (long long)WORD(first_element(place)),
                         (long long)array_length(place));
}

static PyObject *read_value(Reader *reader, const Shape *shape, Place place) {
    PyObject *value = shape->kind == ARRAY ? updated_in_place(reader, place) : NULL;
    if (value)
        return Py_NewRef(value);
    if (!shape->is_empty &&
        !(reader->boundary->may_share && (shape->kind == ARRAY || is_in_cell(shape, place))))
        return read_afresh(reader, shape, place);
    PyObject *key = identity(shape, place);
    if (!key)
        return NULL;
    value = Py_XNewRef(PyDict_GetItem(reader->seen, key));
    if (!value && (value = read_afresh(reader, shape, place)) &&
        PyDict_SetItem(reader->seen, key, value))
        Py_CLEAR(value);
    Py_DECREF(key);
    return value;
}

PyObject *read_result(const Boundary *boundary, Word *frame, const Arena *arena) {
    Place start = {(char *)frame, NULL, 0};
    Reader reader = {.boundary = boundary,
                     .frame = frame,
                     .kept = arena->kept,
                     .seen = PyDict_New(),
                     .name = PyUnicode_InternFromString("name"),
                     .fields = PyUnicode_InternFromString("fields")};
    /* The collector would walk the growing result again and again, and it has no cycle. */
    int was_collecting = PyGC_Disable();
    PyObject *whole = PyErr_Occurred() ? NULL : read_fields(&reader, &boundary->result, start);
    while (whole && reader.count) {
        Task task = reader.tasks[--reader.count];
        if (!(*task.slot = read_value(&reader, task.shape, task.place)))
            Py_CLEAR(whole);
    }
    if (was_collecting)
        PyGC_Enable();
    PyObject *result = whole ? Py_NewRef(PyTuple_GET_ITEM(whole, 0)) : NULL;
    PyMem_Free(reader.tasks);
    Py_XDECREF(whole);
    Py_XDECREF(reader.seen);
    Py_XDECREF(reader.name);
    Py_XDECREF(reader.fields);
    return result;
}
