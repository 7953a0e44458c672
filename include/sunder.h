/* libsunder: the commands of the program `sunder` as C functions, which give the same bits.
 *
 *     context     a device and its threads                      sunder_context_new
 *     model       a mesh, splines, a CAD file, a system, a      sunder_model_from_...
 *                 motion or points
 *     arguments   the options of one call, and what differs     sunder_set_..., sunder_each_...
 *                 between the cases of a batch
 *     result      named arrays, as in the program's HDF5 file   sunder_result_...
 *
 * Ownership. Every object is freed by its own function, which accepts NULL, and in any order: none
 * needs another once a call has returned. Arrays and text that are passed in are copied.
 *
 * Errors. A function that can fail returns a sunder_status, and sunder_error_message gives the
 * program's message. Its output pointer is then NULL. SUNDER_NOT_ALL_OK is the one status other
 * than SUNDER_OK that comes with a result.
 *
 * Threads. A context runs one call at a time, and any number of contexts may run side by side.
 * Models, results and finished arguments may be shared between threads.
 *
 * The library never exits or prints, and leaves signals, the environment and the locale as they
 * are. It starts a process only to read a STEP or IGES file, which the program sunder-convert does.
 *
 * docs/library.md has examples, and docs/results.md lists the arrays of each command. */
#ifndef SUNDER_H
#define SUNDER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct sunder_context sunder_context;
typedef struct sunder_model sunder_model;
typedef struct sunder_arguments sunder_arguments;
typedef struct sunder_result sunder_result;

typedef enum {
    SUNDER_OK,
    SUNDER_NOT_ALL_OK, /* there is a result, and "cases/status" says which cases to distrust */
    SUNDER_BAD_INPUT,
    SUNDER_NO_MEMORY,
    SUNDER_SYSTEM_ERROR, /* the operating system, a file system or a library refused */
    SUNDER_DEVICE_ERROR, /* the GPU or its driver failed, or there is none */
    SUNDER_CANCELLED
} sunder_status;

/* The version of the library, such as "0.3.0". */
const char *sunder_version(void);

/* Why the calling thread's last failing function failed. It lasts until the next one fails. */
const char *sunder_error_message(void);

/* ---- Contexts ---- */

typedef enum { SUNDER_DEVICE_AUTO, SUNDER_DEVICE_CPU, SUNDER_DEVICE_CUDA } sunder_device;

/* All zeros gives the defaults. No option changes a bit of any result. */
typedef struct {
    sunder_device device; /* AUTO takes a GPU if there is one */
    size_t threads;       /* 0 for every core that the process may use */
    size_t gpu;           /* which GPU, modulo the number that are visible */
    size_t memory;        /* the most working memory on the device, in bytes; 0 for no limit */
} sunder_context_options;

/* `options` may be NULL. */
sunder_status sunder_context_new(const sunder_context_options *options, sunder_context **out);
void sunder_context_free(sunder_context *context);

/* Describes the device, such as "CPU, 2 threads, 8 lanes (AVX-512)". */
const char *sunder_context_device(const sunder_context *context);

/* Gets the share of a call's work that is done, from 0 to 1. Returning other than 0 cancels the
 * call. It runs on the calling thread, about 20 times a second and once more at the end. */
typedef int sunder_progress(void *state, double done);

/* Sets the function for the context's later calls, or with NULL removes it. */
void sunder_set_progress(sunder_context *context, sunder_progress *progress, void *state);

/* Makes the call that the context is running return SUNDER_CANCELLED, and does nothing if there is
 * none. Any thread or a signal handler may call it. The context stays usable. */
void sunder_cancel(sunder_context *context);

/* ---- Models ----
 *
 * A model is parsed by the first command that uses it, which also reports what is wrong with it.
 * What that command builds of it, such as its BVH, stays with the model for later calls.
 *
 * `name` stands for the model in messages, and may be NULL. */

/* Reads any input file of the program. STEP and IGES are converted to millimetres. */
sunder_status sunder_model_from_file(const char *path, sunder_model **out);

/* The same, but while a CAD file is being converted, `progress` is called often with 0 and may
 * cancel the conversion. Either function gives SUNDER_CANCELLED if Ctrl-C ends the converter. */
sunder_status sunder_model_from_file_cancellable(const char *path, sunder_progress *progress,
                                                 void *state, sunder_model **out);

/* Names a table of points, or a dataset as FILE.h5:/dataset. Each call that uses it reads it. */
sunder_status sunder_model_from_point_file(const char *path, sunder_model **out);

/* Takes what a text file would hold: a polynomial system, geomdl's JSON, or a table of poses. */
sunder_status sunder_model_from_text(const char *name, const char *text, sunder_model **out);

/* `vertices` has x, y and z for each vertex, and `triangles` three indices from 0 for each. */
sunder_status sunder_model_from_mesh(const char *name, const double *vertices, size_t vertex_count,
                                     const int64_t *triangles, size_t triangle_count,
                                     sunder_model **out);

/* A NURBS curve or surface. A curve uses only element 0 of each pair. */
typedef struct {
    size_t axes;      /* 1 for a curve, 2 for a surface */
    size_t dimension; /* the number of coordinates of a control point */
    size_t degree[2];
    size_t size[2];         /* the number of control points along each axis */
    const double *knots[2]; /* size + degree + 1 along each axis */
    const double *points;   /* [size[0]][size[1]][dimension], not multiplied by their weights */
    const double *weights;  /* one for each control point, or NULL */
} sunder_spline;

/* The splines must be all curves or all surfaces. */
sunder_status sunder_model_from_splines(const char *name, const sunder_spline *splines,
                                        size_t count, sunder_model **out);

/* The key poses of a motion for sunder_swept. Each is `width` numbers: x, y, z (3), then perhaps
 * roll, pitch, yaw in degrees (6) or qw, qx, qy, qz (7). */
sunder_status sunder_model_from_poses(const char *name, const double *poses, size_t count,
                                      size_t width, sunder_model **out);

/* The points for sunder_closest, with x, y and z for each. */
sunder_status sunder_model_from_points(const char *name, const double *points, size_t count,
                                       sunder_model **out);

void sunder_model_free(sunder_model *model);

/* ---- Arguments ----
 *
 * A name is that of the program's option or table column, such as "scale-b" or "rotate-b.yaw".
 * These functions return nothing: the command that gets the arguments reports what is wrong with
 * them, and that includes a lack of memory here.
 *
 * A double stands for its shortest decimal, as if that had been typed. So to sunder_solve, which
 * computes with exact numbers, 0.1 is one tenth. */

sunder_status sunder_arguments_new(sunder_arguments **out);
void sunder_arguments_free(sunder_arguments *arguments);

/* These give an option for all cases, and replace any earlier value of it. The text is as on the
 * command line, such as "x=-1:1,y=0:2" for "box". Every command also takes the flag "summary-only",
 * and "time-limit" in seconds for each case. */
void sunder_set_text(sunder_arguments *arguments, const char *name, const char *text);
void sunder_set_number(sunder_arguments *arguments, const char *name, double value);
void sunder_set_vector(sunder_arguments *arguments, const char *name, double x, double y, double z);
void sunder_set_flag(sunder_arguments *arguments, const char *name, int is_set);

/* These make a batch, with a value for each of `count` cases, as a column of --each does. All
 * columns must have the same count. A column may also name an input, or a parameter of a system.
 * `width` is 1, or 3 for vectors. An empty text leaves its case with the option's value. */
void sunder_each_number(sunder_arguments *arguments, const char *name, const double *values,
                        size_t count, size_t width);
void sunder_each_text(sunder_arguments *arguments, const char *name, const char *const *texts,
                      size_t count);

/* The models are not copied, and must last as long as the arguments are used. A model that cannot
 * be loaded fails only its own cases. */
void sunder_each_model(sunder_arguments *arguments, const char *name,
                       const sunder_model *const *models, size_t count);

/* Adds a column that is only copied into the result. */
void sunder_each_label(sunder_arguments *arguments, const char *name, const char *const *texts,
                       size_t count);

/* Adds a range "NAME=FROM:TO:COUNT", as --vary does. The batch is the columns' rows times the grid
 * of all ranges, and the last range varies fastest. */
void sunder_vary(sunder_arguments *arguments, const char *range);

/* ---- Commands ----
 *
 * Each is the program's command of the same name. `arguments` may be NULL. A model is NULL if the
 * command can do without it, or if sunder_each_model gives it. */

/* Finds every real root of a system in the box "box", or traces its curves. */
sunder_status sunder_solve(sunder_context *context, const sunder_model *system,
                           const sunder_arguments *arguments, sunder_result **out);

/* Adds two solids, or with "erode" erodes A by B. With "ball", `b` is NULL. */
sunder_status sunder_minkowski(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out);

/* Finds the volume that a solid covers along a motion. */
sunder_status sunder_swept(sunder_context *context, const sunder_model *part,
                           const sunder_model *motion, const sunder_arguments *arguments,
                           sunder_result **out);

/* Finds where surfaces meet. Without `b` it finds where A meets itself. */
sunder_status sunder_intersect(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out);

/* Finds the nearest point of a model, and the signed distance, for each of some points. */
sunder_status sunder_closest(sunder_context *context, const sunder_model *model,
                             const sunder_model *points, const sunder_arguments *arguments,
                             sunder_result **out);

/* Measures how near two models come. Without `b` it lists the near parts of the assembly A. */
sunder_status sunder_clearance(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out);

/* Measures the Hausdorff distance between two sets of curves. */
sunder_status sunder_hausdorff(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out);

/* Finds when and where surface A touches B, as A moves along the curve `motion`. */
sunder_status sunder_contact(sunder_context *context, const sunder_model *a, const sunder_model *b,
                             const sunder_model *motion, const sunder_arguments *arguments,
                             sunder_result **out);

/* Finds the closed paths of a ray that is reflected by 2 to 12 planar curves in turn. */
sunder_status sunder_raytrap(sunder_context *context, const sunder_model *const *curves,
                             size_t count, const sunder_arguments *arguments, sunder_result **out);

/* Samples and fits the surface that is equally far from two surfaces. */
sunder_status sunder_bisector(sunder_context *context, const sunder_model *a, const sunder_model *b,
                              const sunder_arguments *arguments, sunder_result **out);

/* Runs any of those commands by its name, with its models in order. */
sunder_status sunder_run(sunder_context *context, const char *command,
                         const sunder_model *const *models, size_t count,
                         const sunder_arguments *arguments, sunder_result **out);

/* ---- Results ---- */

/* The values of "cases/status". A case that is incomplete is true as far as it goes, and
 * "cases/message" says what it lacks. A failed one has NaN or 0 for its scalars, and no rows. */
enum { SUNDER_CASE_OK, SUNDER_CASE_INCOMPLETE, SUNDER_CASE_FAILED, SUNDER_CASE_TIMED_OUT };

typedef enum {
    SUNDER_DOUBLE,
    SUNDER_INT64,
    SUNDER_BOOL,        /* uint8_t, 0 or 1 */
    SUNDER_CASE_STATUS, /* uint8_t, one of the values above */
    SUNDER_TEXT         /* const char *, in UTF-8 */
} sunder_type;

/* A view of one array, which lasts as long as its result. The data is row by row. */
typedef struct {
    const void *data;
    sunder_type type;
    size_t rows;
    size_t width;              /* the values in a row; 0 for an array of one dimension */
    const char *const *labels; /* NULL, or a name for each of those values */
} sunder_array;

/* The name of the command that made the result. */
const char *sunder_result_command(const sunder_result *self);

/* What the program would have said of the inputs on standard error, a line for each. */
const char *sunder_result_notices(const sunder_result *self);

size_t sunder_result_case_count(const sunder_result *self);

/* The number that the first case has in its batch, which is 0 but for a shard or a slice. */
size_t sunder_result_first_case(const sunder_result *self);

/* The name of array `index`, or NULL after the last. "cases/NAME" has a row for each case. In any
 * other table, case i owns the rows from TABLE/offsets[i] up to TABLE/offsets[i + 1]. */
const char *sunder_result_array_name(const sunder_result *self, size_t index);

/* Gives the array of this name, such as "cases/volume" or "vertices/point". */
sunder_status sunder_result_array(const sunder_result *self, const char *name, sunder_array *out);

/* Copies `count` cases, from the result's case `first` on, into a result of their own. */
sunder_status sunder_result_slice(const sunder_result *self, size_t first, size_t count,
                                  sunder_result **out);

/* Opens an HDF5 result of this or any earlier release. Only "cases" is read at once. The other
 * tables are read when one of their arrays is asked for, and a slice reads only its own rows. */
sunder_status sunder_result_open(const char *path, sunder_result **out);

/* Writes a file in the format that its extension names, as the program's -o does. The file appears
 * whole or not at all, and replaces any other of its name but an input of the result. */
sunder_status sunder_result_save(const sunder_result *self, const char *path);

void sunder_result_free(sunder_result *self);

/* ---- The declarations of the commands, for bindings to other languages ---- */

/* What an input takes. Several are joined by `|`. */
enum {
    SUNDER_TAKES_POSES = 1,
    SUNDER_TAKES_POINTS = 2,
    SUNDER_TAKES_MESH = 4,
    SUNDER_TAKES_CAD = 8,
    SUNDER_TAKES_SPLINES = 16,
    SUNDER_TAKES_SYSTEM = 32
};

typedef struct {
    const char *name, *summary, *details;
} sunder_command_info;

typedef struct {
    const char *name;
    unsigned takes;
    int is_optional;
} sunder_input_info;

typedef enum {
    SUNDER_PARAMETER_FLAG,
    SUNDER_PARAMETER_NUMBER,
    SUNDER_PARAMETER_COUNT,
    SUNDER_PARAMETER_VECTOR,
    SUNDER_PARAMETER_RANGES, /* text such as "x=-1:1,y=0:2" or "-8:8" */
    SUNDER_PARAMETER_VALUES, /* text such as "a=0.5,b=1/3" */
    SUNDER_PARAMETER_GRID    /* text such as "u=80,v=80" or "80" */
} sunder_parameter_type;

typedef struct {
    const char *name, *help;
    sunder_parameter_type type;
    int varies;                /* whether it may be a column */
    const char *components[3]; /* the columns of a vector's components, or NULL */
} sunder_parameter_info;

/* Each of these describes item `index` and returns 1, or returns 0 if there is no such item. The
 * texts last as long as the library. */
int sunder_describe_command(size_t index, sunder_command_info *out);
int sunder_describe_input(const char *command, size_t index, sunder_input_info *out);
int sunder_describe_parameter(const char *command, size_t index, sunder_parameter_info *out);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
