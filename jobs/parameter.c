#include "jobs/parameter.h"

#include <assert.h>
#include <math.h>

#include "core/schema.h"
#include "core/vec3.h"
#include "jobs/assignments.h"

_Static_assert(sizeof(vec3) == 3 * sizeof(double), "a vector's field is read as three doubles");

size_t parameter_count(const job_parameter *list) {
    size_t count = 0;
    while (list[count].name) {
        count++;
    }
    return count;
}

size_t parameter_find(const job_parameter *list, const char *name) {
    for (size_t p = 0; list[p].name; p++) {
        if (strcmp(list[p].name, name) == 0) {
            return p;
        }
    }
    return SIZE_MAX;
}

static status check_limits(const parameter_limits *limits, double value, error *err) {
    if (limits->rule && !(value >= limits->least && value <= limits->most)) {
        return FAIL(err, STATUS_INPUT, "%s", limits->rule);
    }
    return STATUS_OK;
}

static status parse_option(arena *mem, const job_parameter *declared, const char *text, void *field,
                           error *err) {
    const parameter_limits *limits = &declared->limits;
    switch (declared->type) {
    case PARAMETER_FLAG:
        *(bool *)field = true;
        return STATUS_OK;
    case PARAMETER_NUMBER:
        TRY(number_parse_double(text, field, err));
        return check_limits(limits, *(double *)field, err);
    case PARAMETER_COUNT:
        return number_parse_count(text, (size_t)limits->least, (size_t)limits->most, field, err);
    case PARAMETER_VECTOR:
        return parse_vector(text, field, err);
    case PARAMETER_RANGES:
        return parse_assignments(mem, text, ASSIGNS_RANGE, field, err);
    case PARAMETER_VALUES:
        return parse_assignments(mem, text, ASSIGNS_VALUE, field, err);
    default:
        return parse_assignments(mem, text, ASSIGNS_COUNT, field, err);
    }
}

status parameter_read_option(arena *mem, const job_parameter *declared, const char *text,
                             void *values, error *err) {
    void *field = (char *)values + declared->offset;
    if (text) {
        TRY_AT(parse_option(mem, declared, text, field, err), err, "--%s: ", declared->name);
    } else if (declared->type == PARAMETER_NUMBER) {
        *(double *)field = declared->default_value;
    } else if (declared->type == PARAMETER_COUNT) {
        *(size_t *)field = (size_t)declared->default_value;
    }
    return STATUS_OK;
}

static status bind_components(const job_parameter *declared, batch *cases, argument *given,
                              error *err) {
    if (batch_is_range(cases, batch_find(cases, declared->name))) {
        return FAIL(err, STATUS_INPUT, "--vary %s: it has three parts; vary one, such as %s",
                    declared->name, declared->components[2]);
    }
    size_t bound = 0;
    size_t ranges = 0;
    for (int k = 0; k < 3; k++) {
        TRY(batch_bind_option(cases, declared->components[k], SETTING_NUMBER, declared->measures,
                              &given->components[k], err));
        bound += given->components[k] != NO_SETTING;
        ranges += batch_is_range(cases, given->components[k]);
    }
    if (given->text && ranges == 3) {
        return FAIL(err, STATUS_INPUT,
                    "--%s clashes with --vary, which gives all three of its parts: remove it",
                    declared->name);
    }
    /* A table of translations is easily written with the headings x, y and z of a motion. */
    if (cases->header && bound == 0 && declared->measures == QUANTITY_LENGTH) {
        header_suspect_triple(cases->header, XYZ, declared->components);
    }
    return STATUS_OK;
}

status parameter_bind(const job_parameter *declared, batch *cases, argument *given, error *err) {
    assert(declared->type != PARAMETER_COUNT);
    setting_use use = SETTING_TEXT;
    if (declared->type == PARAMETER_VECTOR) {
        TRY(bind_components(declared, cases, given, err));
        use = SETTING_VECTOR;
    } else if (declared->type == PARAMETER_FLAG) {
        use = SETTING_FLAG;
    } else if (declared->type == PARAMETER_NUMBER) {
        use = SETTING_NUMBER;
    }
    return batch_bind_option(cases, declared->name, use, declared->measures, &given->setting, err);
}

status parameter_read_case(const job_parameter *declared, const argument *given, case_range *cases,
                           size_t index, void *values, error *err) {
    void *field = (char *)values + declared->offset;
    double flag;
    if (declared->type == PARAMETER_VECTOR) {
        case_doubles(cases, index, given->setting, field);
        for (int k = 0; k < 3; k++) {
            case_doubles(cases, index, given->components[k], (double *)field + k);
        }
    } else if (declared->type == PARAMETER_FLAG) {
        if (case_doubles(cases, index, given->setting, &flag)) {
            *(bool *)field = flag != 0;
        }
    } else if (declared->type == PARAMETER_NUMBER &&
               case_doubles(cases, index, given->setting, field)) {
        return check_limits(&declared->limits, *(double *)field, err);
    }
    return STATUS_OK;
}
