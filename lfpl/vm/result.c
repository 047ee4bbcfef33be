/* Words and cells to Python values, without recursion.
 *
 * Each object is made before its parts, which are put in it as their turn comes. Where the type
 * allows sharing, a cell that is met twice gives one object, so that a DAG stays small. So does
 * the one value of a type that takes no words.
 */
#include "vm.h"

typedef struct {
    PyObject **place;
    const Shape *shape;
    const Word *words;
} Task;

typedef struct {
    const Boundary *boundary;
    Task *tasks;
    Py_ssize_t count, capacity;
    PyObject *seen; /* by the address of a cell, or of the shape of an empty type */
    PyObject *name, *fields;
} Reader;

static inline bool read_later(Reader *reader, Task task) {
    if (task.shape->kind == NUMBER) {
        *task.place = task.shape->smallest < 0 ? PyLong_FromLongLong(*task.words)
                                               : PyLong_FromUnsignedLongLong((uint64_t)*task.words);
        return *task.place != NULL;
    }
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

static PyObject *read_fields(Reader *reader, const Alternative *alternative, const Word *words) {
    PyObject *tuple = PyTuple_New(alternative->field_count);
    for (Py_ssize_t i = 0; tuple && i < alternative->field_count; i++) {
        Field field = alternative->fields[i];
        Task task = {&PySequence_Fast_ITEMS(tuple)[i], field.shape, words + field.offset};
        if (!read_later(reader, task))
            Py_CLEAR(tuple);
    }
    return tuple;
}

static PyObject *read_list(Reader *reader, const Alternative *cons, Word first) {
    Py_ssize_t length = 0, tail = cons->fields[1].offset;
    for (Word cell = first; cell; cell = ADDRESS(cell)[tail] & ~LENT)
        length++;
    PyObject *list = PyList_New(length);
    PyObject **place = list ? PySequence_Fast_ITEMS(list) : NULL;
    for (Word cell = first; list && cell; cell = ADDRESS(cell)[tail] & ~LENT)
        if (!read_later(reader, (Task){place++, cons->fields[0].shape, ADDRESS(cell)}))
            Py_CLEAR(list);
    return list;
}

static inline Word head(const Word *words) { return *words & ~LENT; }

static bool is_in_cell(const Shape *shape, const Word *words) {
    return shape->unboxed < shape->alternative_count && head(words) >= shape->unboxed;
}

static PyObject *read_data(Reader *reader, const Shape *shape, const Word *words) {
    const Alternative *alternative = shape->alternatives;
    if (is_in_cell(shape, words)) {
        alternative += shape->unboxed;
        Word tag = *words & (TAGS - 1);
        words = ADDRESS(head(words) - tag);
        alternative += (alternative->has_header ? *words : tag) - alternative->code;
    } else if (shape->has_code) {
        alternative += head(words);
    }
    PyTypeObject *class = (PyTypeObject *)reader->boundary->data_class;
    PyObject *fields = read_fields(reader, alternative, words);
    PyObject *data = fields ? class->tp_alloc(class, 0) : NULL;
    if (data && (PyObject_GenericSetAttr(data, reader->name, alternative->name) ||
                 PyObject_GenericSetAttr(data, reader->fields, fields)))
        Py_CLEAR(data);
    Py_XDECREF(fields);
    return data;
}

static PyObject *read_afresh(Reader *reader, const Shape *shape, const Word *words) {
    switch (shape->kind) {
    case CELL: return Py_NewRef(reader->boundary->diamond);
    case UNIT: return Py_NewRef(Py_None);
    case LIST: return read_list(reader, &shape->alternatives[1], head(words));
    case PAIR: return read_fields(reader, shape->alternatives, words);
    default: return read_data(reader, shape, words);
    }
}

static PyObject *read_value(Reader *reader, const Shape *shape, const Word *words) {
    if (!shape->is_empty && !(reader->boundary->may_share && is_in_cell(shape, words)))
        return read_afresh(reader, shape, words);
    PyObject *address = PyLong_FromLongLong(shape->is_empty ? WORD(shape) : head(words));
    if (!address)
        return NULL;
    PyObject *value = Py_XNewRef(PyDict_GetItem(reader->seen, address));
    if (!value && (value = read_afresh(reader, shape, words)) &&
        PyDict_SetItem(reader->seen, address, value))
        Py_CLEAR(value);
    Py_DECREF(address);
    return value;
}

PyObject *read_result(const Boundary *boundary, const Word *frame) {
    Reader reader = {.boundary = boundary,
                     .seen = PyDict_New(),
                     .name = PyUnicode_InternFromString("name"),
                     .fields = PyUnicode_InternFromString("fields")};
    /* The collector would walk the growing result again and again, and it has no cycle. */
    int was_collecting = PyGC_Disable();
    PyObject *whole = PyErr_Occurred() ? NULL : read_fields(&reader, &boundary->result, frame);
    while (whole && reader.count) {
        Task task = reader.tasks[--reader.count];
        if (!(*task.place = read_value(&reader, task.shape, task.words)))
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
