/* The last step of core/table_header.h: what becomes of the units that a header states. */
#include "core/table_header.h"

/* Lengths go to a model without a unit as they are, which is right only if all are in one unit. */
static status keep_length(table_context *context, const measuring_unit *stated, error *err) {
    if (context->stated_length && context->stated_length != stated) {
        return FAIL(err, STATUS_INPUT,
                    "is in %s, and another column in %s. Meshes, JSON and systems have no unit to "
                    "convert them to: write all lengths in one unit",
                    stated->plural, context->stated_length->plural);
    }
    context->stated_length = stated;
    return STATUS_OK;
}

static status settle_column(table_context *context, table_column *column, error *err) {
    const measuring_unit *stated = unit_find(column->stated_unit);
    bool is_length = stated && stated->measures == QUANTITY_LENGTH;
    if (column->measures != QUANTITY_ANY && (!stated || stated->measures != column->measures)) {
        return FAIL(err, STATUS_INPUT,
                    "states the unit '%.*s', but %s is %s: convert it, or give --label '%.80s' if "
                    "it is another column",
                    (int)MIN(column->stated_unit.size, 40), column->stated_unit.data,
                    column->meaning, quantity_with_units(column->measures), column->text);
    }
    if (is_length && context->models == MODELS_WITHOUT_UNIT) {
        return keep_length(context, stated, err);
    }
    if (column->measures == QUANTITY_ANY || unit_is_base(stated)) {
        return STATUS_OK;
    }
    if (is_length && context->models == MODELS_MIXED) {
        return FAIL(err, STATUS_INPUT,
                    "is in %s, which only the cases with a CAD model can convert, and others have "
                    "none: run the two kinds apart, or write millimetres",
                    stated->plural);
    }
    column->converted_from = stated;
    return STATUS_OK;
}

/* Whether two columns are coordinates of one vector: x and y, or rotate-b.roll and rotate-b.yaw.
 * In a case table, only such parts have a dot in their names. */
static bool are_siblings(const table_column *a, const table_column *b) {
    if (!a->meaning || !b->meaning || a->measures != b->measures) {
        return false;
    }
    size_t stem = strcspn(a->meaning, ".");
    if (a->meaning[stem] == '.') {
        return strncmp(a->meaning, b->meaning, stem + 1) == 0;
    }
    return a->measures == QUANTITY_LENGTH
               ? stem == 1 && strlen(b->meaning) == 1
               : a->measures == QUANTITY_ANGLE && stem <= strlen("pitch");
}

/* In `x, y, z [m]` the unit may be meant for z alone, or for all three. */
static status require_units_of_siblings(const table_header *header, const table_column *converted,
                                        error *err) {
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        if (next->stated_unit.size == 0 && are_siblings(converted, next)) {
            error_set(err, "states no unit, and '%.80s' is in %s: state the unit of each",
                      converted->text, converted->converted_from->plural);
            return header_blame(header, next, err);
        }
    }
    return STATUS_OK;
}

/* Whether an earlier column states the same unit, and so has had the notice. */
static bool repeats_unit(const table_header *header, const table_column *column) {
    const measuring_unit *stated = unit_find(column->stated_unit);
    for (const table_column *before = header->columns.at; stated && before < column; before++) {
        if (before->stated_unit.size > 0 && unit_find(before->stated_unit) == stated) {
            return true;
        }
    }
    return false;
}

static const char *base_unit_of(quantity_kind measures) {
    if (measures == QUANTITY_LENGTH) {
        return "millimetres";
    }
    return measures == QUANTITY_ANGLE ? "degrees" : "pure numbers";
}

static void note_unit(const table_header *header, const table_column *column, buffer *notices) {
    bool is_length = column->measures == QUANTITY_LENGTH;
    if (column->converted_from) {
        buffer_printf(notices, "%s: %s are converted to %s\n", header->path,
                      column->converted_from->plural, base_unit_of(column->measures));
    } else if (column->measures == QUANTITY_ANY ||
               (is_length && header->context->models == MODELS_WITHOUT_UNIT)) {
        buffer_printf(notices,
                      "%s: values in '%.*s' are taken as they are, because only CAD models have a "
                      "unit to convert them to\n",
                      header->path, (int)MIN(column->stated_unit.size, 40),
                      column->stated_unit.data);
    }
}

status header_settle_units(table_header *header, buffer *notices, error *err) {
    table_column *end = header->columns.at + header->columns.count;
    for (table_column *next = header->columns.at; next < end; next++) {
        if (next->stated_unit.size > 0 && settle_column(header->context, next, err) != STATUS_OK) {
            return header_blame(header, next, err);
        }
        if (next->converted_from) {
            TRY(require_units_of_siblings(header, next, err));
        }
    }
    for (const table_column *next = header->columns.at; next < end; next++) {
        if (next->stated_unit.size > 0 && !repeats_unit(header, next)) {
            note_unit(header, next, notices);
        }
    }
    return STATUS_OK;
}
