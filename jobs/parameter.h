/* The parameters of a command, each declared once.
 *
 * A declaration gives the command-line option, the table column, the range of --vary, the keyword
 * of the C and Python interfaces, and the line of --help. A job keeps the values in a struct of its
 * own, and each declaration has the offset of its field.
 *
 * A case takes a value from the column of one component (translate-b.x), else from the column of
 * the whole parameter, else from the option, else from the default. Blank cells count as absent. */
#pragma once

#include <float.h>

#include "partition/batch.h"

/* Each type is followed by the C type of its field. */
typedef enum {
    PARAMETER_FLAG,   /* bool */
    PARAMETER_NUMBER, /* double */
    PARAMETER_COUNT,  /* size_t */
    PARAMETER_VECTOR, /* vec3 */
    /* These three are an assignment_list (jobs/assignments.h). Their options may be repeated. */
    PARAMETER_RANGES,
    PARAMETER_VALUES,
    PARAMETER_GRID,
} parameter_type;

/* The values that a number or a count may have. */
typedef struct {
    double least, most;
    const char *rule; /* the message for a number outside them */
} parameter_limits;

typedef struct {
    const char *name;        /* without dashes; NULL ends a list of parameters */
    const char *placeholder; /* what --help calls the value; NULL for a flag */
    const char *help;
    size_t offset;        /* of its field in the job's struct */
    double default_value; /* of a number or a count; it need not be within the limits */
    parameter_limits limits;
    const char *components[3];  /* of a vector: their names as columns */
    const char *replaces_input; /* its column is read only if the run lacks this input */
    parameter_type type;
    quantity_kind measures; /* decides which units its column may state */
    bool varies;            /* it may differ between cases; a count never does */
    bool last_option_wins;  /* the option may be repeated, so that a script can override it */
} job_parameter;

/* These declare the parameters that several commands share. `values` is the job's struct. The
 * tolerance comes last in a list, because results record the options in this order. */
#define TOLERANCE_PARAMETER(values, field)                                                         \
    {                                                                                              \
        .name = "tolerance", .placeholder = "T", .help = "the accuracy wanted",                    \
        .type = PARAMETER_NUMBER, .offset = offsetof(values, field),                               \
        .limits = {DBL_TRUE_MIN, DBL_MAX,                                                          \
                   "a tolerance must be above 0, and in the range of double"},                     \
        .varies = true, .measures = QUANTITY_LENGTH, .last_option_wins = true                      \
    }
#define ROTATE_PARAMETER(values, field)                                                            \
    {                                                                                              \
        .name = "rotate-b", .placeholder = "R,P,Y",                                                \
        .help = "turn B by degrees about the x, y and z axes, in that order",                      \
        .type = PARAMETER_VECTOR, .offset = offsetof(values, field), .varies = true,               \
        .measures = QUANTITY_ANGLE, .components = {                                                \
            "rotate-b.roll",                                                                       \
            "rotate-b.pitch",                                                                      \
            "rotate-b.yaw"                                                                         \
        }                                                                                          \
    }
#define TRANSLATE_PARAMETER(values, field)                                                         \
    {                                                                                              \
        .name = "translate-b", .placeholder = "X,Y,Z", .help = "move B, after turning it",         \
        .type = PARAMETER_VECTOR, .offset = offsetof(values, field), .varies = true,               \
        .measures = QUANTITY_LENGTH, .components = {                                               \
            "translate-b.x",                                                                       \
            "translate-b.y",                                                                       \
            "translate-b.z"                                                                        \
        }                                                                                          \
    }
#define RAW_PARAMETER(values, field)                                                               \
    {                                                                                              \
        .name = "raw", .help = "keep slivers, and do not merge triangles of one plane",            \
        .type = PARAMETER_FLAG, .offset = offsetof(values, field)                                  \
    }
#define SEED_PARAMETER(values, field)                                                              \
    {                                                                                              \
        .name = "seed", .placeholder = "N", .help = "the seed of the perturbation (default 0)",    \
        .type = PARAMETER_COUNT, .offset = offsetof(values, field), .limits = {                    \
            .most = UINT32_MAX                                                                     \
        }                                                                                          \
    }

#define NOT_NEGATIVE                                                                               \
    { 0, DBL_MAX, "it cannot be negative or infinite" }

size_t parameter_count(const job_parameter *list);

/* The index of the parameter with this name, or SIZE_MAX. */
size_t parameter_find(const job_parameter *list, const char *name);

static inline bool parameter_is_list(const job_parameter *declared) {
    return declared->type >= PARAMETER_RANGES;
}

/* What one run gives for one parameter. */
typedef struct {
    /* The text of the option: NULL if absent, "" for a flag, and joined by commas if repeated. */
    const char *text;
    size_t setting, components[3]; /* its columns or ranges in the batch, or NO_SETTING */
} argument;

/* Writes the option's value, or else the default, into the parameter's field of `values`. */
status parameter_read_option(arena *mem, const job_parameter *declared, const char *text,
                             void *values, error *err);

/* Finds the columns and ranges of a parameter that varies, and records them in `given`. */
status parameter_bind(const job_parameter *declared, batch *cases, argument *given, error *err);

/* Overwrites the parameter's field of `values` with whatever case `index` has of its own. A list
 * is left to the job, which reads the text of `given->setting`. */
status parameter_read_case(const job_parameter *declared, const argument *given, case_range *cases,
                           size_t index, void *values, error *err);
