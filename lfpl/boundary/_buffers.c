/* What Python can't say about a buffer, or do to one: see _buffers.pyi. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uintptr_t low, high;
} Extent;

static Extent extent_of(const Py_buffer *view) {
    Extent extent = {(uintptr_t)view->buf, (uintptr_t)view->buf + (uintptr_t)view->itemsize};
    for (int axis = 0; axis < view->ndim; axis++)
        *(view->strides[axis] < 0 ? &extent.low : &extent.high) +=
            (uintptr_t)view->strides[axis] * (uintptr_t)(view->shape[axis] - 1);
    return extent;
}

/* A bit for each byte of `extent`. */
typedef struct {
    Extent extent;
    unsigned char *bits;
    bool is_marking;
} Marks;

/* Marks the bytes of the elements from `axis` on, or says whether any is marked. */
static bool visit(const Marks *marks, const Py_buffer *view, int axis, uintptr_t at) {
    if (axis < view->ndim) {
        Py_ssize_t count = view->strides[axis] ? view->shape[axis] : 1;
        for (; count--; at += (uintptr_t)view->strides[axis])
            if (visit(marks, view, axis + 1, at))
                return true;
        return false;
    }
    uintptr_t end = Py_MIN(at + (uintptr_t)view->itemsize, marks->extent.high);
    for (at = Py_MAX(at, marks->extent.low); at < end; at++) {
        uintptr_t bit = at - marks->extent.low;
        if (marks->is_marking)
            marks->bits[bit / 8] |= (unsigned char)(1 << bit % 8);
        else if (marks->bits[bit / 8] >> bit % 8 & 1)
            return true;
    }
    return false;
}

static PyObject *share_bytes(const Py_buffer *first, const Py_buffer *second) {
    if (!first->len || !second->len)
        Py_RETURN_FALSE;
    Extent one = extent_of(first), other = extent_of(second);
    Marks marks = {{Py_MAX(one.low, other.low), Py_MIN(one.high, other.high)}, NULL, true};
    if (marks.extent.low >= marks.extent.high)
        Py_RETURN_FALSE;
    if (PyBuffer_IsContiguous(first, 'A') && PyBuffer_IsContiguous(second, 'A'))
        Py_RETURN_TRUE;
    /* Two columns of a matrix lie between each other, and yet apart. */
    if (!(marks.bits = PyMem_Calloc((marks.extent.high - marks.extent.low) / 8 + 1, 1)))
        return PyErr_NoMemory();
    visit(&marks, first, 0, (uintptr_t)first->buf);
    marks.is_marking = false;
    bool found = visit(&marks, second, 0, (uintptr_t)second->buf);
    PyMem_Free(marks.bits);
    return PyBool_FromLong(found);
}

static PyObject *overlap(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *one, *other, *answer = NULL;
    Py_buffer first, second;
    if (!PyArg_ParseTuple(args, "O!O!", &PyMemoryView_Type, &one, &PyMemoryView_Type, &other) ||
        PyObject_GetBuffer(one, &first, PyBUF_RECORDS_RO))
        return NULL;
    if (!PyObject_GetBuffer(other, &second, PyBUF_RECORDS_RO)) {
        answer = share_bytes(&first, &second);
        PyBuffer_Release(&second);
    }
    PyBuffer_Release(&first);
    return answer;
}

static PyObject *overwrite(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *target;
    Py_buffer data, view;
    if (!PyArg_ParseTuple(args, "O!y*", &PyMemoryView_Type, &target, &data))
        return NULL;
    if (!PyObject_GetBuffer(target, &view, PyBUF_RECORDS)) {
        if (view.len != data.len)
            PyErr_SetString(PyExc_ValueError, "the sizes differ");
        else if (view.len)
            PyBuffer_FromContiguous(&view, data.buf, data.len, 'C');
        PyBuffer_Release(&view);
    }
    PyBuffer_Release(&data);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyMethodDef methods[] = {
    {"overlap", overlap, METH_VARARGS, NULL},
    {"overwrite", overwrite, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "lfpl.boundary._buffers",
                                        .m_methods = methods};

PyMODINIT_FUNC PyInit__buffers(void) { return PyModule_Create(&definition); }
