/* Passes the requests of a run's files on to Python: see values/system.py. */
#include "vm.h"

static Word answer_of(PyObject *answer, char *bytes, Word room) {
    if (!PyBytes_Check(answer))
        return PyLong_AsLongLong(answer);
    Word count = Py_MIN((Word)PyBytes_GET_SIZE(answer), room);
    if (count > 0)
        memcpy(bytes, PyBytes_AS_STRING(answer), (size_t)count);
    return count;
}

Word ask_python(PyObject *serve, int request, Word number, char *bytes, Word length) {
    bool sends = (request == FILE_OPEN || request == FILE_WRITE) && length > 0;
    /* After Ctrl-C no input is waited for. Files are still closed, and the exception is kept. */
    if (request == FILE_READ && PyErr_Occurred())
        return -EINTR;
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyObject *answer = PyObject_CallFunction(serve, "iLy#L", request, (long long)number,
                                             sends ? bytes : "", (Py_ssize_t)(sends ? length : 0),
                                             (long long)length);
    Word found = answer ? answer_of(answer, bytes, length) : -EINTR;
    Py_XDECREF(answer);
    if (type)
        PyErr_Restore(type, value, traceback);
    return found;
}
