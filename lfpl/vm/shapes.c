/* Reads the layouts that boundary.py describes, for arguments.c and result.c to follow. */
#include "vm.h"

static bool in_range(Py_ssize_t index, Py_ssize_t count) {
    if (index < 0 || index >= count)
        PyErr_SetString(PyExc_ValueError, "a layout is out of range");
    return index >= 0 && index < count;
}

static bool load_pieces(Alternative *alternative, PyObject *pieces) {
    if (!PyTuple_GET_SIZE(pieces))
        return true;
    if (!in_range(alternative->words, PyTuple_GET_SIZE(pieces) + 1))
        return false;
    if (!(alternative->pieces = PyMem_New(Piece, PyTuple_GET_SIZE(pieces))))
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(pieces); i++) {
        Piece *piece = &alternative->pieces[i];
        int is_signed;
        if (!PyArg_Parse(PyTuple_GET_ITEM(pieces, i), "(iiiip)", &piece->offset, &piece->size,
                         &piece->shift, &piece->bits, &is_signed) ||
            !in_range(piece->bits - 1, 64) || !in_range(piece->shift, 65 - piece->bits))
            return false;
        piece->is_signed = is_signed;
    }
    return true;
}

static bool load_alternative(Alternative *alternative, PyObject *described,
                             const Boundary *boundary, const Code *code) {
    PyObject *fields, *word_classes, *pieces;
    Py_ssize_t class, offset, number;
    int has_header;
    long long alternative_code, tag;
    if (!PyArg_Parse(described, "(ULLpnnO!O!O!)", &alternative->name, &alternative_code, &tag,
                     &has_header, &class, &alternative->words, &PyTuple_Type, &fields,
                     &PyTuple_Type, &word_classes, &PyTuple_Type, &pieces) ||
        !load_pieces(alternative, pieces))
        return false;
    if (class != -1 && !in_range(class, code->classes))
        return false;
    alternative->code = alternative_code;
    alternative->tag = tag;
    alternative->has_header = has_header;
    alternative->cell_bytes = class < 0 ? 0 : code->cell_bytes[class];
    alternative->field_count = PyTuple_GET_SIZE(fields);
    alternative->fields = PyMem_New(Field, alternative->field_count);
    alternative->diamond_bytes = PyMem_Calloc((size_t)alternative->words, sizeof(Word));
    if (!alternative->fields || !alternative->diamond_bytes)
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < alternative->field_count; i++) {
        if (!PyArg_Parse(PyTuple_GET_ITEM(fields, i), "(nn)", &number, &offset) ||
            !in_range(number, boundary->shape_count) || !in_range(offset, alternative->words + 1))
            return false;
        alternative->fields[i] = (Field){&boundary->shapes[number], offset};
    }
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(word_classes); i++) {
        if (!PyArg_Parse(PyTuple_GET_ITEM(word_classes, i), "(nn)", &offset, &class) ||
            !in_range(offset, alternative->words) || !in_range(class, code->classes))
            return false;
        alternative->diamond_bytes[offset] = code->cell_bytes[class];
    }
    return true;
}

static bool load_array(Shape *shape, PyObject *described, const Boundary *boundary,
                       const Code *code) {
    PyObject *element;
    return PyArg_Parse(described, "(OnsOO)", &element, &shape->stride, &shape->format,
                       &shape->maker, &shape->type) &&
           load_alternative(&shape->element, element, boundary, code) &&
           in_range(0, shape->element.field_count);
}

static bool load_shape(Shape *shape, PyObject *described, const Boundary *boundary,
                       const Code *code) {
    PyObject *alternatives, *array;
    int kind, has_code, is_empty;
    long long smallest;
    unsigned long long largest;
    if (!PyArg_Parse(described, "(ippnO!O!LKiO)", &kind, &has_code, &is_empty, &shape->unboxed,
                     &PyTuple_Type, &alternatives, &PyDict_Type, &shape->alternative_numbers,
                     &smallest, &largest, &shape->bits, &array) ||
        (kind == ARRAY && !load_array(shape, array, boundary, code)))
        return false;
    shape->is_empty = is_empty;
    shape->smallest = smallest;
    shape->largest = largest;
    shape->kind = (Kind)kind;
    shape->has_code = has_code;
    shape->alternatives = PyMem_Calloc((size_t)PyTuple_GET_SIZE(alternatives), sizeof(Alternative));
    if (!shape->alternatives)
        return PyErr_NoMemory();
    shape->alternative_count = PyTuple_GET_SIZE(alternatives);
    for (Py_ssize_t i = 0; i < shape->alternative_count; i++)
        if (!load_alternative(&shape->alternatives[i], PyTuple_GET_ITEM(alternatives, i), boundary,
                              code))
            return false;
    return true;
}

static bool load_passing(Boundary *boundary, PyObject *described) {
    Py_ssize_t count = boundary->params.field_count;
    if (!in_range(count, PyTuple_GET_SIZE(described) + 1))
        return false;
    if (!(boundary->passing = PyMem_New(Passing, count)))
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < count; i++)
        if (!PyArg_Parse(PyTuple_GET_ITEM(described, i), "(pn)", &boundary->passing[i].is_unwritten,
                         &boundary->passing[i].returned_at))
            return false;
    return true;
}

bool load_boundary(Boundary *boundary, PyObject *description, const Code *code) {
    PyObject *shapes, *params, *result, *passing;
    /* This keeps alive every object that is borrowed from it. */
    boundary->description = Py_NewRef(description);
    if (!PyArg_Parse(description, "(O!OOO!pnO!O!OOOOO)", &PyTuple_Type, &shapes, &params, &result,
                     &PyTuple_Type, &passing, &boundary->may_share, &boundary->most_parts,
                     &PyType_Type, &boundary->data_class, &PyType_Type, &boundary->mut_class,
                     &boundary->diamond, &boundary->integer, &boundary->real, &boundary->elements,
                     &boundary->items))
        return false;
    if (!(boundary->shapes = PyMem_Calloc((size_t)PyTuple_GET_SIZE(shapes), sizeof(Shape))))
        return PyErr_NoMemory();
    boundary->shape_count = PyTuple_GET_SIZE(shapes);
    for (Py_ssize_t i = 0; i < boundary->shape_count; i++)
        if (!load_shape(&boundary->shapes[i], PyTuple_GET_ITEM(shapes, i), boundary, code))
            return false;
    return load_alternative(&boundary->params, params, boundary, code) &&
           load_alternative(&boundary->result, result, boundary, code) &&
           load_passing(boundary, passing) &&
           in_range(boundary->params.words, code->largest_frame + 1) &&
           in_range(boundary->result.words, code->largest_frame + 1);
}

static void free_alternative(Alternative *alternative) {
    PyMem_Free(alternative->fields);
    PyMem_Free(alternative->diamond_bytes);
    PyMem_Free(alternative->pieces);
}

void free_boundary(Boundary *boundary) {
    for (Py_ssize_t i = 0; i < boundary->shape_count; i++) {
        for (Py_ssize_t j = 0; j < boundary->shapes[i].alternative_count; j++)
            free_alternative(&boundary->shapes[i].alternatives[j]);
        PyMem_Free(boundary->shapes[i].alternatives);
        free_alternative(&boundary->shapes[i].element);
    }
    PyMem_Free(boundary->shapes);
    PyMem_Free(boundary->passing);
    free_alternative(&boundary->params);
    free_alternative(&boundary->result);
    Py_XDECREF(boundary->description);
}
