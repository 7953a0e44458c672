/* A function for each command, and the declarations of the commands. */
#include "include/sunder.h"
#include "jobs/job.h"

_Static_assert((int)SUNDER_TAKES_POSES == NEEDS_TABLE && (int)SUNDER_TAKES_POINTS == NEEDS_POINTS &&
                   (int)SUNDER_TAKES_MESH == NEEDS_MESH && (int)SUNDER_TAKES_CAD == NEEDS_CAD &&
                   (int)SUNDER_TAKES_SPLINES == NEEDS_SPLINES &&
                   (int)SUNDER_TAKES_SYSTEM == NEEDS_SYSTEM,
               "the public kinds of input are the internal ones");

sunder_status sunder_solve(sunder_context *context, const sunder_model *system,
                           const sunder_arguments *arguments, sunder_result **out) {
    return sunder_run(context, "solve", (const sunder_model *[]){system}, 1, arguments, out);
}

sunder_status sunder_minkowski(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out) {
    return sunder_run(context, "minkowski", (const sunder_model *[]){a, b}, 2, arguments, out);
}

sunder_status sunder_swept(sunder_context *context, const sunder_model *part,
                           const sunder_model *motion, const sunder_arguments *arguments,
                           sunder_result **out) {
    return sunder_run(context, "swept", (const sunder_model *[]){part, motion}, 2, arguments, out);
}

sunder_status sunder_intersect(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out) {
    return sunder_run(context, "intersect", (const sunder_model *[]){a, b}, 2, arguments, out);
}

sunder_status sunder_closest(sunder_context *context, const sunder_model *model,
                             const sunder_model *points, const sunder_arguments *arguments,
                             sunder_result **out) {
    return sunder_run(context, "closest", (const sunder_model *[]){model, points}, 2, arguments,
                      out);
}

sunder_status sunder_clearance(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out) {
    return sunder_run(context, "clearance", (const sunder_model *[]){a, b}, 2, arguments, out);
}

sunder_status sunder_hausdorff(sunder_context *context, const sunder_model *a,
                               const sunder_model *b, const sunder_arguments *arguments,
                               sunder_result **out) {
    return sunder_run(context, "hausdorff", (const sunder_model *[]){a, b}, 2, arguments, out);
}

sunder_status sunder_contact(sunder_context *context, const sunder_model *a, const sunder_model *b,
                             const sunder_model *motion, const sunder_arguments *arguments,
                             sunder_result **out) {
    return sunder_run(context, "contact", (const sunder_model *[]){a, b, motion}, 3, arguments,
                      out);
}

sunder_status sunder_bisector(sunder_context *context, const sunder_model *a, const sunder_model *b,
                              const sunder_arguments *arguments, sunder_result **out) {
    return sunder_run(context, "bisector", (const sunder_model *[]){a, b}, 2, arguments, out);
}

sunder_status sunder_raytrap(sunder_context *context, const sunder_model *const *curves,
                             size_t count, const sunder_arguments *arguments, sunder_result **out) {
    return sunder_run(context, "raytrap", curves, count, arguments, out);
}

int sunder_describe_command(size_t index, sunder_command_info *out) {
    for (size_t k = 0; out && JOBS[k]; k++) {
        if (k == index) {
            *out = (sunder_command_info){JOBS[k]->name, JOBS[k]->summary, JOBS[k]->details};
            return 1;
        }
    }
    return 0;
}

int sunder_describe_input(const char *command, size_t index, sunder_input_info *out) {
    const job *kind = command && out ? job_find(command) : NULL;
    if (!kind || index >= JOB_MAX_INPUTS || !kind->inputs[index].name) {
        return 0;
    }
    const job_input *declared = &kind->inputs[index];
    *out = (sunder_input_info){declared->name, declared->needs, !job_needs_input(kind, index)};
    return 1;
}

int sunder_describe_parameter(const char *command, size_t index, sunder_parameter_info *out) {
    static const sunder_parameter_type TYPES[] = {
        [PARAMETER_FLAG] = SUNDER_PARAMETER_FLAG,     [PARAMETER_NUMBER] = SUNDER_PARAMETER_NUMBER,
        [PARAMETER_COUNT] = SUNDER_PARAMETER_COUNT,   [PARAMETER_VECTOR] = SUNDER_PARAMETER_VECTOR,
        [PARAMETER_RANGES] = SUNDER_PARAMETER_RANGES, [PARAMETER_VALUES] = SUNDER_PARAMETER_VALUES,
        [PARAMETER_GRID] = SUNDER_PARAMETER_GRID};
    const job *kind = command && out ? job_find(command) : NULL;
    if (!kind || index >= parameter_count(kind->parameters)) {
        return 0;
    }
    const job_parameter *declared = &kind->parameters[index];
    const char *const *components = declared->components;
    *out = (sunder_parameter_info){declared->name,
                                   declared->help,
                                   TYPES[declared->type],
                                   declared->varies,
                                   {components[0], components[1], components[2]}};
    return 1;
}
