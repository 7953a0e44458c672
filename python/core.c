/* sunder._core: include/sunder.h for Python, on the stable ABI. sunder/_core.pyi has the
 * signatures.
 *
 * Contexts, models and results are capsules. Every call that may take long releases the GIL. The
 * package's Python code converts the user's values, so arrays arrive here contiguous and typed. */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "include/sunder.h"

#define CONTEXT_CAPSULE "sunder.context"
#define MODEL_CAPSULE "sunder.model"
#define RESULT_CAPSULE "sunder.result"

/* Text may hold a file's name, which need not be UTF-8. */
static PyObject *decode(const char *text) {
    return PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "surrogateescape");
}

static PyObject *decode_all(const char *const *texts, size_t count) {
    PyObject *list = PyList_New((Py_ssize_t)count);
    for (size_t k = 0; list && k < count; k++) {
        PyObject *text = decode(texts[k]);
        if (!text || PyList_SetItem(list, (Py_ssize_t)k, text) < 0) {
            Py_CLEAR(list);
        }
    }
    return list;
}

/* Raises the package's exception for a failure. An exception from a signal handler or a progress
 * callback, which is why the call was cancelled, comes first. */
static PyObject *raise_status(sunder_status status) {
    if (PyErr_Occurred()) {
        return NULL;
    }
    PyObject *message = decode(sunder_error_message());
    bool is_interrupted = !message || PyErr_CheckSignals() < 0;
    PyObject *errors = is_interrupted ? NULL : PyImport_ImportModule("sunder._errors");
    PyObject *raised =
        errors ? PyObject_CallMethod(errors, "from_status", "iO", status, message) : NULL;
    if (raised) {
        PyErr_SetObject((PyObject *)Py_TYPE(raised), raised);
    }
    Py_XDECREF(raised);
    Py_XDECREF(errors);
    Py_XDECREF(message);
    return NULL;
}

/* ---- Calls without the GIL ---- */

typedef struct {
    PyThreadState *thread;
    PyObject *progress; /* None, or what the user wants called */
} released_call;

/* Runs Python's signal handlers and the user's callback. An exception from either cancels. */
static int report_progress(void *state, double done) {
    released_call *call = state;
    if (done >= 1 && call->progress == Py_None) {
        return 0;
    }
    PyEval_RestoreThread(call->thread);
    if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && call->progress != Py_None) {
        Py_XDECREF(PyObject_CallFunction(call->progress, "d", done));
    }
    int is_cancelled = PyErr_Occurred() != NULL;
    call->thread = PyEval_SaveThread();
    return is_cancelled;
}

/* ---- Contexts ---- */

typedef struct {
    sunder_context *context;
    pid_t process;
    bool is_busy; /* guarded by the GIL */
} owned_context;

/* A child of fork() leaves its parent's contexts alone, since it has neither their threads nor
 * their GPU. */
static void free_context(PyObject *capsule) {
    owned_context *owned = PyCapsule_GetPointer(capsule, CONTEXT_CAPSULE);
    if (owned->process == getpid()) {
        sunder_context_free(owned->context);
    }
    free(owned);
}

static PyObject *context_new(PyObject *Py_UNUSED(module), PyObject *args) {
    int device;
    Py_ssize_t threads;
    Py_ssize_t gpu;
    Py_ssize_t memory;
    if (!PyArg_ParseTuple(args, "innn", &device, &threads, &gpu, &memory)) {
        return NULL;
    }
    sunder_context_options options = {(sunder_device)device, (size_t)threads, (size_t)gpu,
                                      (size_t)memory};
    owned_context *owned = calloc(1, sizeof *owned);
    if (!owned) {
        return PyErr_NoMemory();
    }
    owned->process = getpid();
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status = sunder_context_new(&options, &owned->context);
    PyEval_RestoreThread(thread);
    PyObject *capsule = status == SUNDER_OK ? PyCapsule_New(owned, CONTEXT_CAPSULE, free_context)
                                            : raise_status(status);
    if (!capsule) {
        sunder_context_free(owned->context);
        free(owned);
    }
    return capsule;
}

static PyObject *context_device(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const owned_context *owned = PyCapsule_GetPointer(capsule, CONTEXT_CAPSULE);
    return owned ? decode(sunder_context_device(owned->context)) : NULL;
}

static PyObject *context_cancel(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const owned_context *owned = PyCapsule_GetPointer(capsule, CONTEXT_CAPSULE);
    if (!owned) {
        return NULL;
    }
    sunder_cancel(owned->context);
    Py_RETURN_NONE;
}

/* ---- Models ---- */

static void free_model(PyObject *capsule) {
    sunder_model_free(PyCapsule_GetPointer(capsule, MODEL_CAPSULE));
}

static PyObject *wrap_model(sunder_status status, sunder_model *model) {
    PyObject *capsule = status == SUNDER_OK && !PyErr_Occurred()
                            ? PyCapsule_New(model, MODEL_CAPSULE, free_model)
                            : raise_status(status);
    if (!capsule) {
        sunder_model_free(model);
    }
    return capsule;
}

static PyObject *model_from_file(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *path;
    int is_points;
    if (!PyArg_ParseTuple(args, "yp", &path, &is_points)) {
        return NULL;
    }
    sunder_model *model;
    released_call call = {PyEval_SaveThread(), Py_None};
    sunder_status status =
        is_points ? sunder_model_from_point_file(path, &model)
                  : sunder_model_from_file_cancellable(path, report_progress, &call, &model);
    PyEval_RestoreThread(call.thread);
    return wrap_model(status, model);
}

static PyObject *model_from_text(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    const char *text;
    if (!PyArg_ParseTuple(args, "ss", &name, &text)) {
        return NULL;
    }
    sunder_model *model;
    sunder_status status = sunder_model_from_text(name, text, &model);
    return wrap_model(status, model);
}

static size_t rows_in(const Py_buffer *values, size_t width) {
    return (size_t)values->len / (width * sizeof(double));
}

static PyObject *model_from_mesh(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    Py_buffer vertices;
    Py_buffer triangles;
    if (!PyArg_ParseTuple(args, "sy*y*", &name, &vertices, &triangles)) {
        return NULL;
    }
    sunder_model *model;
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status = sunder_model_from_mesh(name, vertices.buf, rows_in(&vertices, 3),
                                                  triangles.buf, rows_in(&triangles, 3), &model);
    PyEval_RestoreThread(thread);
    PyBuffer_Release(&vertices);
    PyBuffer_Release(&triangles);
    return wrap_model(status, model);
}

/* A `width` of 0 stands for points, and any other for poses of that many numbers. */
static PyObject *model_from_rows(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    Py_buffer rows;
    unsigned char width;
    if (!PyArg_ParseTuple(args, "sy*b", &name, &rows, &width)) {
        return NULL;
    }
    sunder_model *model;
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status =
        width == 0 ? sunder_model_from_points(name, rows.buf, rows_in(&rows, 3), &model)
                   : sunder_model_from_poses(name, rows.buf, rows_in(&rows, width), width, &model);
    PyEval_RestoreThread(thread);
    PyBuffer_Release(&rows);
    return wrap_model(status, model);
}

/* ---- Arguments ---- */

/* The kinds of argument, as sunder/_arguments.py numbers them. */
enum { SET_TEXT, SET_FLAG, VARY, EACH_NUMBER, EACH_VECTOR, EACH_TEXT, EACH_LABEL, EACH_MODEL };

static const void *text_of(PyObject *item) {
    const char *text = NULL;
    return PyArg_Parse(item, "y", &text) ? text : NULL;
}

static const void *model_of(PyObject *item) {
    return PyCapsule_GetPointer(item, MODEL_CAPSULE);
}

/* Converts each item of a tuple, and None to NULL. The caller frees the array. */
static const void **pointers_of(PyObject *tuple, const void *(*convert)(PyObject *),
                                size_t *count) {
    Py_ssize_t size = PyTuple_Size(tuple);
    if (size < 0) {
        return NULL;
    }
    const void **pointers = (const void **)calloc((size_t)size + 1, sizeof *pointers);
    if (!pointers) {
        PyErr_NoMemory();
    }
    for (Py_ssize_t k = 0; pointers && k < size; k++) {
        PyObject *item = PyTuple_GetItem(tuple, k);
        if (item != Py_None && !(pointers[k] = convert(item))) {
            free((void *)pointers);
            return NULL;
        }
    }
    *count = (size_t)size;
    return pointers;
}

static bool add_number_column(sunder_arguments *to, const char *name, PyObject *value,
                              size_t width) {
    Py_buffer numbers;
    if (PyObject_GetBuffer(value, &numbers, PyBUF_SIMPLE) < 0) {
        return false;
    }
    sunder_each_number(to, name, numbers.buf, rows_in(&numbers, width), width);
    PyBuffer_Release(&numbers);
    return true;
}

static bool add_pointer_column(sunder_arguments *to, int kind, const char *name, PyObject *value) {
    size_t count;
    const void **pointers = pointers_of(value, kind == EACH_MODEL ? model_of : text_of, &count);
    if (!pointers) {
        return false;
    }
    if (kind == EACH_MODEL) {
        sunder_each_model(to, name, (const sunder_model *const *)pointers, count);
    } else if (kind == EACH_LABEL) {
        sunder_each_label(to, name, (const char *const *)pointers, count);
    } else {
        sunder_each_text(to, name, (const char *const *)pointers, count);
    }
    free((void *)pointers);
    return true;
}

static bool add_argument(sunder_arguments *to, PyObject *item) {
    int kind;
    const char *name;
    PyObject *value;
    if (!PyArg_ParseTuple(item, "isO", &kind, &name, &value)) {
        return false;
    }
    switch (kind) {
    case SET_TEXT:
        sunder_set_text(to, name, text_of(value));
        return !PyErr_Occurred();
    case SET_FLAG:
        sunder_set_flag(to, name, value == Py_True);
        return true;
    case VARY:
        sunder_vary(to, name);
        return true;
    case EACH_NUMBER:
    case EACH_VECTOR:
        return add_number_column(to, name, value, kind == EACH_VECTOR ? 3 : 1);
    default:
        return add_pointer_column(to, kind, name, value);
    }
}

static sunder_arguments *arguments_of(PyObject *items) {
    sunder_arguments *arguments;
    if (sunder_arguments_new(&arguments) != SUNDER_OK) {
        PyErr_NoMemory();
        return NULL;
    }
    for (Py_ssize_t k = 0; k < PyTuple_Size(items); k++) {
        if (!add_argument(arguments, PyTuple_GetItem(items, k))) {
            sunder_arguments_free(arguments);
            return NULL;
        }
    }
    return arguments;
}

/* ---- Results ---- */

static void free_result(PyObject *capsule) {
    sunder_result_free(PyCapsule_GetPointer(capsule, RESULT_CAPSULE));
}

static int to_result(PyObject *capsule, void *out) {
    *(sunder_result **)out = PyCapsule_GetPointer(capsule, RESULT_CAPSULE);
    return *(sunder_result **)out != NULL;
}

static PyObject *wrap_result(sunder_status status, sunder_result *result) {
    PyObject *capsule = result && !PyErr_Occurred()
                            ? PyCapsule_New(result, RESULT_CAPSULE, free_result)
                            : raise_status(status);
    if (!capsule) {
        sunder_result_free(result);
    }
    return capsule;
}

/* The tuples of `args` keep the context and every model alive while the GIL is released. */
static PyObject *run(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *capsule;
    const char *command;
    PyObject *inputs;
    PyObject *items;
    released_call call;
    if (!PyArg_ParseTuple(args, "OsO!O!O", &capsule, &command, &PyTuple_Type, &inputs,
                          &PyTuple_Type, &items, &call.progress)) {
        return NULL;
    }
    owned_context *owned = PyCapsule_GetPointer(capsule, CONTEXT_CAPSULE);
    size_t count = 0;
    const void **models = owned ? pointers_of(inputs, model_of, &count) : NULL;
    sunder_arguments *arguments = models ? arguments_of(items) : NULL;
    sunder_result *result = NULL;
    sunder_status status = SUNDER_BAD_INPUT;
    if (arguments && owned->is_busy) {
        PyErr_SetString(PyExc_RuntimeError, "the context is running another call");
    } else if (arguments) {
        owned->is_busy = true;
        call.thread = PyEval_SaveThread();
        sunder_set_progress(owned->context, report_progress, &call);
        status = sunder_run(owned->context, command, (const sunder_model *const *)models, count,
                            arguments, &result);
        sunder_set_progress(owned->context, NULL, NULL);
        PyEval_RestoreThread(call.thread);
        owned->is_busy = false;
    }
    sunder_arguments_free(arguments);
    free((void *)models);
    return wrap_result(status, result);
}

static PyObject *result_open(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *path;
    if (!PyArg_ParseTuple(args, "y", &path)) {
        return NULL;
    }
    sunder_result *result;
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status = sunder_result_open(path, &result);
    PyEval_RestoreThread(thread);
    return wrap_result(status, result);
}

static PyObject *result_slice(PyObject *Py_UNUSED(module), PyObject *args) {
    sunder_result *whole;
    Py_ssize_t first;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(args, "O&nn", to_result, &whole, &first, &count)) {
        return NULL;
    }
    sunder_result *result;
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status = sunder_result_slice(whole, (size_t)first, (size_t)count, &result);
    PyEval_RestoreThread(thread);
    return wrap_result(status, result);
}

static PyObject *result_save(PyObject *Py_UNUSED(module), PyObject *args) {
    sunder_result *result;
    const char *path;
    if (!PyArg_ParseTuple(args, "O&y", to_result, &result, &path)) {
        return NULL;
    }
    PyThreadState *thread = PyEval_SaveThread();
    sunder_status status = sunder_result_save(result, path);
    PyEval_RestoreThread(thread);
    return status == SUNDER_OK ? Py_NewRef(Py_None) : raise_status(status);
}

static PyObject *array_names(const sunder_result *result) {
    size_t count = 0;
    while (sunder_result_array_name(result, count)) {
        count++;
    }
    PyObject *names = PyTuple_New((Py_ssize_t)count);
    for (size_t k = 0; names && k < count; k++) {
        PyObject *name = decode(sunder_result_array_name(result, k));
        if (!name || PyTuple_SetItem(names, (Py_ssize_t)k, name) < 0) {
            Py_CLEAR(names);
        }
    }
    return names;
}

static PyObject *result_header(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sunder_result *result;
    if (!to_result(capsule, (void *)&result)) {
        return NULL;
    }
    return Py_BuildValue("NNnnN", decode(sunder_result_command(result)),
                         decode(sunder_result_notices(result)),
                         (Py_ssize_t)sunder_result_case_count(result),
                         (Py_ssize_t)sunder_result_first_case(result), array_names(result));
}

/* The bytes of one array, read-only, which keep their result alive. */
typedef struct {
    PyObject base;
    PyObject *owner;
    const void *data;
    size_t size;
} array_bytes;

static int export_bytes(PyObject *self, Py_buffer *view, int flags) {
    const array_bytes *bytes = (array_bytes *)self;
    return PyBuffer_FillInfo(view, self, (void *)bytes->data, (Py_ssize_t)bytes->size, 1, flags);
}

static void free_bytes(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    Py_XDECREF(((array_bytes *)self)->owner);
    PyObject_Free(self);
    Py_DECREF(type);
}

typedef struct {
    PyTypeObject *bytes_type;
} module_state;

static PyObject *values_of(PyObject *module, PyObject *owner, const sunder_array *array) {
    size_t count = array->rows * (array->width > 0 ? array->width : 1);
    if (array->type == SUNDER_TEXT) {
        return decode_all((const char *const *)array->data, count);
    }
    const module_state *state = PyModule_GetState(module);
    array_bytes *bytes = (array_bytes *)PyType_GenericAlloc(state->bytes_type, 0);
    if (bytes) {
        bool is_wide = array->type == SUNDER_DOUBLE || array->type == SUNDER_INT64;
        bytes->owner = Py_NewRef(owner);
        bytes->data = array->data;
        bytes->size = count * (is_wide ? sizeof(double) : 1);
    }
    return (PyObject *)bytes;
}

static PyObject *result_array(PyObject *module, PyObject *args) {
    PyObject *capsule;
    const char *name;
    sunder_result *result;
    if (!PyArg_ParseTuple(args, "Oy", &capsule, &name) || !to_result(capsule, (void *)&result)) {
        return NULL;
    }
    sunder_array array;
    sunder_status status = sunder_result_array(result, name, &array);
    if (status != SUNDER_OK) {
        return raise_status(status);
    }
    return Py_BuildValue("iNnN", array.type, values_of(module, capsule, &array),
                         (Py_ssize_t)array.width,
                         decode_all(array.labels, array.labels ? array.width : 0));
}

/* ---- The declarations of the commands. Each function gives None after the last item. ---- */

static PyObject *describe_command(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_ssize_t index;
    sunder_command_info info;
    if (!PyArg_ParseTuple(args, "n", &index)) {
        return NULL;
    }
    return sunder_describe_command((size_t)index, &info)
               ? Py_BuildValue("sss", info.name, info.summary, info.details)
               : Py_NewRef(Py_None);
}

static PyObject *describe_input(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *command;
    Py_ssize_t index;
    sunder_input_info info;
    if (!PyArg_ParseTuple(args, "sn", &command, &index)) {
        return NULL;
    }
    return sunder_describe_input(command, (size_t)index, &info)
               ? Py_BuildValue("sIi", info.name, info.takes, info.is_optional)
               : Py_NewRef(Py_None);
}

static PyObject *describe_parameter(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *command;
    Py_ssize_t index;
    sunder_parameter_info info;
    if (!PyArg_ParseTuple(args, "sn", &command, &index)) {
        return NULL;
    }
    if (!sunder_describe_parameter(command, (size_t)index, &info)) {
        Py_RETURN_NONE;
    }
    return Py_BuildValue("ssiiN", info.name, info.help, info.type, info.varies,
                         decode_all(info.components, info.components[0] ? 3 : 0));
}

/* ---- The module ---- */

static int start_module(PyObject *module) {
    PyType_Slot slots[] = {
        {Py_bf_getbuffer, (void *)export_bytes}, {Py_tp_dealloc, (void *)free_bytes}, {0}};
    PyType_Spec spec = {.name = "sunder._core.ArrayBytes",
                        .basicsize = sizeof(array_bytes),
                        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
                        .slots = slots};
    module_state *state = PyModule_GetState(module);
    state->bytes_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return state->bytes_type ? PyModule_AddStringConstant(module, "version", sunder_version()) : -1;
}

static void end_module(void *module) {
    module_state *state = PyModule_GetState(module);
    Py_XDECREF((PyObject *)state->bytes_type);
}

#define FUNCTION(name, convention)                                                                 \
    { #name, name, convention, NULL }

static PyMethodDef functions[] = {
    FUNCTION(context_new, METH_VARARGS),
    FUNCTION(context_device, METH_O),
    FUNCTION(context_cancel, METH_O),
    FUNCTION(model_from_file, METH_VARARGS),
    FUNCTION(model_from_text, METH_VARARGS),
    FUNCTION(model_from_mesh, METH_VARARGS),
    FUNCTION(model_from_rows, METH_VARARGS),
    FUNCTION(run, METH_VARARGS),
    FUNCTION(result_open, METH_VARARGS),
    FUNCTION(result_slice, METH_VARARGS),
    FUNCTION(result_save, METH_VARARGS),
    FUNCTION(result_header, METH_O),
    FUNCTION(result_array, METH_VARARGS),
    FUNCTION(describe_command, METH_VARARGS),
    FUNCTION(describe_input, METH_VARARGS),
    FUNCTION(describe_parameter, METH_VARARGS),
    {0},
};

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, (void *)start_module}, {0}};

static PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT,
                                 .m_name = "sunder._core",
                                 .m_size = sizeof(module_state),
                                 .m_methods = functions,
                                 .m_slots = module_slots,
                                 .m_free = end_module};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    return PyModuleDef_Init(&definition);
}
