/* The Python face of the extension: see _core.pyi. */
#include "vm.h"

#include <time.h>

typedef struct {
    PyObject_HEAD
    Code code;
    Boundary boundary;
} Loaded;

static PyObject *loaded_new(PyTypeObject *class, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *encoded, *routines, *cell_words, *content, *links, *description;
    if (!PyArg_ParseTuple(args, "SO!O!(SO!)O!", &encoded, &PyTuple_Type, &routines, &PyTuple_Type,
                          &cell_words, &content, &PyTuple_Type, &links, &PyTuple_Type,
                          &description))
        return NULL;
    Loaded *self = (Loaded *)class->tp_alloc(class, 0);
    if (self && !(load_data(&self->code, content, links) &&
                  load_code(&self->code, encoded, routines, cell_words) &&
                  load_boundary(&self->boundary, description, &self->code)))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void loaded_dealloc(PyObject *object) {
    Loaded *self = (Loaded *)object;
    free_boundary(&self->boundary);
    free_code(&self->code);
    Py_TYPE(object)->tp_free(object);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

#define FAULT_CODE(name, slug) [FAULT_##name] = "run/" slug,
static const char *const fault_codes[STATUS_COUNT] = {
    FAULTS(FAULT_CODE) [FAULT_UNMET] = "argument/requires"};
#define NAME(name) #name,
static const char *const math_names[] = {MATH_FUNCTIONS(NAME, NAME)};
#define OPCODE_NAME(name) [OP_##name] = #name,
static const char *const in_strips[OPCODE_COUNT] = {STRIP_OPCODES(OPCODE_NAME)};
static const char *const folding[OPCODE_COUNT] = {FOLDING_OPCODES(OPCODE_NAME)};

/* Far more of an abort's bytes than its message shows. */
#define MOST_TEXT (1 << 16)

static PyObject *describe_fault(Status status, const Run *run) {
    PyObject *trace = PyList_New(run->trace_length);
    for (Py_ssize_t i = 0; trace && i < run->trace_length; i++) {
        PyObject *at = PyLong_FromSsize_t(run->trace[i]);
        if (!at || PyList_SetItem(trace, i, at))
            Py_CLEAR(trace);
    }
    long long first = run->shown[0], second = run->shown[1], third = run->shown[2];
    if (status == FAULT_ABORT)
        return Py_BuildValue("sNy#", fault_codes[status], trace,
                             second > 0 ? (const char *)(intptr_t)first : "",
                             (Py_ssize_t)Py_MAX(0, Py_MIN(second, MOST_TEXT)));
    return Py_BuildValue("sNLLL", fault_codes[status], trace, first, second, third);
}

static PyObject *call(const Loaded *self, PyObject *values, Run *run, Word heap_bytes) {
    Arena *arena = &run->arena;
    Word given = build_arguments(&self->boundary, values, run->stack.base, arena);
    if (given < 0)
        return NULL;
    arena->most_bytes = arena_bytes(arena) + heap_bytes;
    if (arena->end - arena->next > heap_bytes)
        arena->end = arena->next + heap_bytes;

    run->thread = PyEval_SaveThread();
    double started = now();
    Status status = execute(&self->code, self->code.instructions, run);
    double seconds = now() - started;
    Word failure = finish_files(&run->files);
    PyEval_RestoreThread(run->thread);

    if (PyErr_Occurred())
        return NULL;
    if (status == DONE && failure)
        status = FAULT_OUTPUT, run->shown[0] = failure;
    if (status != DONE)
        return describe_fault(status, run);
    long long allocated = run->peak - run->spare + run->freed, peak = given + run->peak;
    long long stack_words = FRAME_HEADER + (run->stack.deepest - run->stack.base);
    return Py_BuildValue("O(NLLLLd)", Py_None,
                         read_result(&self->boundary, run->stack.base, arena), allocated, peak,
                         (long long)arena_bytes(arena),
                         stack_words * (long long)sizeof(Word), seconds);
}

static PyObject *loaded_run(PyObject *object, PyObject *args) {
    const Loaded *self = (Loaded *)object;
    PyObject *values, *system = Py_None, *outcome = NULL;
    long long argument_bytes, heap_cells, heap_bytes, stack_bytes;
    if (!PyArg_ParseTuple(args, "O!LLLL|O", &PyTuple_Type, &values, &argument_bytes, &heap_cells,
                          &heap_bytes, &stack_bytes, &system))
        return NULL;
    Run *run = PyMem_Calloc(1, sizeof(Run) + (size_t)self->code.classes * sizeof(Word *));
    if (!run)
        return PyErr_NoMemory();
    run->most_cells = heap_cells;
    run->files = (Files){.system = ask_for_run, .host = run};
    run->serve = system;
    run->arena.most_bytes = argument_bytes;
    if (map_stack(&run->stack, stack_bytes, self->code.largest_frame))
        outcome = call(self, values, run, heap_bytes);
    else
        PyErr_NoMemory();
    free_stack(&run->stack);
    free_scratch(&run->scratch);
    free(run->strips);
    free_arena(&run->arena);
    PyMem_Free(run);
    return outcome;
}

#ifdef LFPL_COUNT
static PyObject *loaded_counts(PyObject *object, PyObject *Py_UNUSED(args)) {
    const Code *code = &((Loaded *)object)->code;
    return PyBytes_FromStringAndSize((char *)code->counts, code->length * 3 * sizeof(Word));
}
#endif

static PyMethodDef loaded_methods[] = {
    {"run", loaded_run, METH_VARARGS, NULL},
#ifdef LFPL_COUNT
    {"counts", loaded_counts, METH_NOARGS, NULL},
#endif
    {NULL, NULL, 0, NULL},
};

static PyTypeObject loaded_class = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "lfpl.vm._core.Loaded",
    .tp_basicsize = sizeof(Loaded),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = loaded_new,
    .tp_dealloc = loaded_dealloc,
    .tp_methods = loaded_methods,
};

/* Adds a dictionary of each name's index. */
static int add_numbers(PyObject *module, const char *title, const char *const *names, int count) {
    PyObject *numbers = PyDict_New();
    for (int index = 0; numbers && index < count; index++) {
        PyObject *number = PyLong_FromLong(index);
        if (!number || (names[index] && PyDict_SetItemString(numbers, names[index], number)))
            Py_CLEAR(numbers);
        Py_XDECREF(number);
    }
    int failed = PyModule_AddObjectRef(module, title, numbers);
    Py_XDECREF(numbers);
    return failed;
}

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "lfpl.vm._core"};

PyMODINIT_FUNC PyInit__core(void) {
    PyObject *module = PyModule_Create(&definition), *listed = PyTuple_New(OPCODE_COUNT);
    for (int number = 0; listed && number < OPCODE_COUNT; number++) {
        PyObject *opcode = Py_BuildValue("ss", opcodes[number].name, opcodes[number].operands);
        if (!opcode || PyTuple_SetItem(listed, number, opcode))
            Py_CLEAR(listed);
    }
    if (module && (PyModule_AddObjectRef(module, "OPCODES", listed) ||
                   add_numbers(module, "FAULTS", fault_codes, STATUS_COUNT) ||
                   add_numbers(module, "MATH_FUNCTIONS", math_names, MATH_COUNT) ||
                   add_numbers(module, "STRIP_OPCODES", in_strips, OPCODE_COUNT) ||
                   add_numbers(module, "FOLDING_OPCODES", folding, OPCODE_COUNT) ||
                   PyModule_AddIntMacro(module, SHORTEST_SWEEP) ||
                   PyModule_AddIntMacro(module, LONGEST_BODY) ||
                   PyModule_AddIntMacro(module, FRAME_HEADER) ||
                   PyModule_AddType(module, &loaded_class)))
        Py_CLEAR(module);
    Py_XDECREF(listed);
    return module;
}
