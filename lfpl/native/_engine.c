/* Calls a compiled program from Python: see _engine.pyi. Values cross as they do for the VM. */
#include "../vm/vm.h"
#include "runtime/host.h"

#include <dlfcn.h>
#include <setjmp.h>
#include <signal.h>
#include <time.h>

/* Compiled loops never look up from their work, so a signal stops them. By default this one is
 * ignored, and its handler is ours only while a run is being stopped. */
#define STOP_SIGNAL SIGURG
#define NANOSECONDS_BETWEEN_LOOKS 20000000
/* More than a fault shows. */
#define MESSAGE_BYTES 8192

typedef struct {
    PyObject_HEAD
    void *library;
    Entry *entry;
    const int *stack_scale;
    Code sizes; /* no instructions: only what the boundary reads */
    Boundary boundary;
    Py_ssize_t stack_margin;
    int takes_arrays;
} Loaded;

/* What a run's files ask of the system. Only the calling thread runs Python, so it answers. */
typedef struct {
    bool is_waiting;
    int request;
    Word number, length, answer;
    char *bytes;
} Question;

typedef struct {
    Job job;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t news; /* of the end, a question, an answer or a stop */
    bool finished;
    _Atomic bool stopping, is_in_a_request;
    Files files;
    PyObject *serve;
    Question question;
    sigjmp_buf stopped;
} Worker;

static _Thread_local Worker *this_worker;

static void on_stop_signal(int Py_UNUSED(number)) {
    if (this_worker && this_worker->stopping && !this_worker->is_in_a_request)
        siglongjmp(this_worker->stopped, 1);
}

/* A request takes locks and memory, so it is stopped only when it is over. */
static Word request_unstopped(void *given, int request, Word number, char *bytes, Word length) {
    Worker *worker = given;
    worker->is_in_a_request = true;
    Word answer = request_file(&worker->files, request, number, bytes, length);
    worker->is_in_a_request = false;
    if (worker->stopping)
        siglongjmp(worker->stopped, 1);
    return answer;
}

static Word ask_caller(void *host, int request, Word number, char *bytes, Word length) {
    Worker *worker = host;
    if (worker->finished)
        return ask_python(worker->serve, request, number, bytes, length);
    pthread_mutex_lock(&worker->lock);
    worker->question = (Question){true, request, number, length, -EINTR, bytes};
    pthread_cond_broadcast(&worker->news);
    while (worker->question.is_waiting && !worker->stopping)
        pthread_cond_wait(&worker->news, &worker->lock);
    pthread_mutex_unlock(&worker->lock);
    return worker->question.answer;
}

/* The thread starts with every signal blocked. */
static void *work(void *argument) {
    Worker *worker = this_worker = argument;
    if (!sigsetjmp(worker->stopped, 0)) {
        sigset_t stop;
        sigemptyset(&stop);
        sigaddset(&stop, STOP_SIGNAL);
        pthread_sigmask(SIG_UNBLOCK, &stop, NULL);
        perform(&worker->job);
        pthread_sigmask(SIG_BLOCK, &stop, NULL);
    }
    pthread_mutex_lock(&worker->lock);
    worker->finished = true;
    pthread_mutex_unlock(&worker->lock);
    pthread_cond_broadcast(&worker->news);
    return NULL;
}

static bool start(Worker *worker) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = start_job(&worker->job, &worker->thread, work, worker);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static bool finishes_soon(Worker *worker, bool *asks) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS_BETWEEN_LOOKS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    PyThreadState *thread = PyEval_SaveThread();
    pthread_mutex_lock(&worker->lock);
    if (!worker->finished && !worker->question.is_waiting)
        pthread_cond_timedwait(&worker->news, &worker->lock, &until);
    bool finished = worker->finished;
    *asks = worker->question.is_waiting;
    pthread_mutex_unlock(&worker->lock);
    if (finished)
        pthread_join(worker->thread, NULL);
    PyEval_RestoreThread(thread);
    return finished;
}

/* False if that has raised an exception. */
static bool answer(Worker *worker) {
    Question *it = &worker->question;
    Word found = ask_python(worker->serve, it->request, it->number, it->bytes, it->length);
    bool has_raised = PyErr_Occurred() != NULL;
    pthread_mutex_lock(&worker->lock);
    worker->stopping = has_raised;
    it->answer = found;
    it->is_waiting = false;
    pthread_cond_broadcast(&worker->news);
    pthread_mutex_unlock(&worker->lock);
    return !has_raised;
}

static void stop(Worker *worker) {
    struct sigaction ours = {.sa_handler = on_stop_signal, .sa_flags = SA_RESTART}, theirs;
    pthread_mutex_lock(&worker->lock);
    worker->stopping = true;
    pthread_cond_broadcast(&worker->news);
    pthread_mutex_unlock(&worker->lock);
    sigaction(STOP_SIGNAL, &ours, &theirs);
    pthread_kill(worker->thread, STOP_SIGNAL);
    pthread_join(worker->thread, NULL);
    sigaction(STOP_SIGNAL, &theirs, NULL);
}

static PyObject *describe_fault(const Job *job) {
    const State *state = job->state;
    const Word *shown = state->details;
    if (state->fault == LFPL_ABORT)
        return Py_BuildValue("s[i]y#", fault_code(job), (int)state->place,
                             shown[0] ? state->message : "",
                             (Py_ssize_t)Py_MIN(shown[0], MESSAGE_BYTES));
    return Py_BuildValue("s[i]LLL", fault_code(job), (int)state->place, (Count)shown[0],
                         (Count)shown[1], (Count)shown[2]);
}

/* The arguments' blocks lie in the job's heap, where the run can free them. */
static void lend_heap(const Job *job, Arena *arguments) {
    arguments->blocks = job->state->blocks;
    arguments->bottom = job->state->next;
}

static void take_back_heap(Job *job, Arena *arguments) {
    job->state->blocks = arguments->blocks;
    job->state->end = arguments->blocks.low;
    arguments->blocks = (Blocks){0};
}

static PyObject *call(const Loaded *self, Worker *worker, Count given, const Arena *arguments) {
    if (!start(worker))
        return PyErr_NoMemory();
    for (bool asks; !finishes_soon(worker, &asks);)
        if (PyErr_CheckSignals() || (asks && !answer(worker))) {
            stop(worker);
            break;
        }
    Word failure = finish_files(&worker->files);
    if (PyErr_Occurred())
        return NULL;
    Job *job = &worker->job;
    const State *state = job->state;
    if (state->fault)
        return describe_fault(job);
    if (failure)
        return Py_BuildValue("s[]L", "run/output", (Count)failure);
    trim_heap(job);
    Count heap_bytes = arena_bytes(arguments) + heap_used(job);
    return Py_BuildValue("O(NLLLLd)", Py_None, read_result(&self->boundary, job->frame, arguments),
                         state->peak + state->reused, given + state->peak, heap_bytes,
                         stack_used(job), job->seconds);
}

static PyObject *loaded_run(PyObject *object, PyObject *args) {
    const Loaded *self = (Loaded *)object;
    PyObject *values, *system = Py_None, *outcome = NULL;
    Count argument_bytes, heap_cells, heap_bytes, stack_bytes;
    if (!PyArg_ParseTuple(args, "O!LLLL|O", &PyTuple_Type, &values, &argument_bytes, &heap_cells,
                          &heap_bytes, &stack_bytes, &system))
        return NULL;
    Word *frame = PyMem_Calloc((size_t)self->sizes.largest_frame, sizeof(Word));
    if (!frame)
        return PyErr_NoMemory();
    Worker worker = {
        .job = {.entry = self->entry,
                .frame = frame,
                .stack_margin = (size_t)self->stack_margin,
                .stack_scale = *self->stack_scale},
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .news = PTHREAD_COND_INITIALIZER,
        .files = {.system = ask_caller, .host = &worker},
        .serve = system,
    };
    Arena arguments = {.most_bytes = argument_bytes};
    Job *job = &worker.job;
    size_t classes = (size_t)self->sizes.classes;
    /* Where address space is short, the arguments' cells are better made before the heap is. */
    if (self->takes_arrays && !prepare_job(job, classes, heap_bytes, stack_bytes)) {
        PyErr_NoMemory();
        goto done;
    }
    if (self->takes_arrays)
        lend_heap(job, &arguments);
    Word given = build_arguments(&self->boundary, values, frame, &arguments);
    if (given < 0)
        goto done;
    if (self->takes_arrays) {
        take_back_heap(job, &arguments);
    } else if (!prepare_job(job, classes, heap_bytes, stack_bytes)) {
        PyErr_NoMemory();
        goto done;
    }
    job->state->most_cells = heap_cells;
    job->state->request = request_unstopped;
    job->state->files = &worker;
    outcome = call(self, &worker, given, &arguments);
done:
    free_job(&worker.job);
    free_arena(&arguments);
    PyMem_Free(frame);
    return outcome;
}

static bool load_sizes(Code *sizes, PyObject *cell_words) {
    sizes->classes = PyTuple_GET_SIZE(cell_words);
    if (!(sizes->cell_bytes = PyMem_New(Word, sizes->classes)))
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < sizes->classes; i++)
        sizes->cell_bytes[i] = PyLong_AsLong(PyTuple_GET_ITEM(cell_words, i)) * (Word)sizeof(Word);
    return !PyErr_Occurred();
}

static bool load_entry(Loaded *self, const char *path, const char *name) {
    if ((self->library = dlopen(path, RTLD_NOW | RTLD_LOCAL)) &&
        (self->stack_scale = dlsym(self->library, "lfpl_stack_scale")))
        *(void **)&self->entry = dlsym(self->library, name);
    if (!self->entry)
        PyErr_Format(PyExc_OSError, "%s", dlerror());
    return self->entry != NULL;
}

static PyObject *loaded_new(PyTypeObject *class, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    const char *path, *name;
    PyObject *cell_words, *description;
    Py_ssize_t frame_words, stack_margin;
    int takes_arrays;
    if (!PyArg_ParseTuple(args, "ysnnpO!O!", &path, &name, &frame_words, &stack_margin,
                          &takes_arrays, &PyTuple_Type, &cell_words, &PyTuple_Type, &description))
        return NULL;
    Loaded *self = (Loaded *)class->tp_alloc(class, 0);
    if (!self)
        return NULL;
    self->sizes.largest_frame = frame_words;
    self->stack_margin = stack_margin;
    self->takes_arrays = takes_arrays;
    if (!(load_entry(self, path, name) && load_sizes(&self->sizes, cell_words) &&
          load_boundary(&self->boundary, description, &self->sizes)))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void loaded_dealloc(PyObject *object) {
    Loaded *self = (Loaded *)object;
    free_boundary(&self->boundary);
    PyMem_Free(self->sizes.cell_bytes);
    if (self->library)
        dlclose(self->library);
    Py_TYPE(object)->tp_free(object);
}

static PyTypeObject loaded_class = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "lfpl.native._engine.Loaded",
    .tp_basicsize = sizeof(Loaded),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = loaded_new,
    .tp_dealloc = loaded_dealloc,
    .tp_methods = (PyMethodDef[]){{"run", loaded_run, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "lfpl.native._engine"};

PyMODINIT_FUNC PyInit__engine(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &loaded_class))
        Py_CLEAR(module);
    return module;
}
