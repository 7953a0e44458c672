/* The result of `sunder contact`. */
#include "jobs/applications/contact.h"

enum { TIME, POINT, UV, ST, FACES, MEETING_COLUMNS };
enum {
    CONTACTS,
    FIRST,
    KIND = FIRST + MEETING_COLUMNS,
    ROWS,
    ROW,
    CERTIFIED = ROW + MEETING_COLUMNS
};

static void put_meeting(answer *to, size_t base, const meeting *of) {
    result_put_real(to->out, to->at[base + TIME], of->time);
    put_vec3(to, base + POINT, of->point);
    for (size_t side = A; side <= B; side++) {
        result_put_reals(to->out, to->at[base + UV + side], of->parameters[side], 2);
        result_put_integer(to->out, to->at[base + FACES], (int64_t)of->on[side]->shape);
    }
}

void put_tangencies(answer *to, const meeting_list *tangencies) {
    for (size_t i = 0; i < tangencies->count; i++) {
        put_meeting(to, ROW, &tangencies->at[i]);
        result_put_byte(to->out, to->at[CERTIFIED], tangencies->at[i].kind == SOLUTION_SIMPLE);
    }
    result_put_integer(to->out, to->at[CONTACTS], (int64_t)tangencies->count);
    result_put_integer(to->out, to->at[ROWS], (int64_t)tangencies->count);
}

static status put_a_at(answer *to, const contact_case *own, double time) {
    workbench *bench = own->bench;
    patch instant;
    interval range[2] = {{time, time}};
    TRY(patch_of(bench->mem, own->given->models[MOTION]->shapes.at, range, &instant, bench->err));
    patch_point place = patch_evaluate(&instant, NULL);
    nurbs_list moved;
    TRY(shapes_placed(bench->mem, own->given->models[A]->shapes, place.extra,
                      &(pose){.shift = place.point}, &moved, bench->err));
    for (size_t s = 0; s < moved.count; s++) {
        splines_put(&to->splines, &moved.at[s], 0);
    }
    return STATUS_OK;
}

status put_first_contact(answer *to, const contact_case *own, const meeting *first) {
    static const char *const KINDS[3][3] = {{"", "", "corner-face"},
                                            {"", "edge-edge", "edge-face"},
                                            {"face-corner", "face-edge", "face-face"}};
    if (isinf(first->time)) {
        for (size_t c = FIRST; c < KIND; c++) {
            result_put_blank(to->out, to->at[c]);
        }
        result_put_text(to->out, to->at[KIND], "none");
        return STATUS_OK;
    }
    put_meeting(to, FIRST, first);
    const char *kind = KINDS[first->on[A]->signature.axes][first->on[B]->signature.axes];
    result_put_text(to->out, to->at[KIND], first->on[MOTION]->signature.axes == 0 ? "start" : kind);
    return put_a_at(to, own, first->time);
}

status describe_contacts(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err) {
    (void)inputs;
    const schema_entry entries[] = {
        {&at[CONTACTS], .added = {"contacts", .type = COLUMN_INTEGER}},
        {&at[FIRST + TIME], .added = {"first_time", .type = COLUMN_REAL}},
        {&at[KIND], .added = {"first_kind", .type = COLUMN_TEXT}},
        {&at[FIRST + POINT], .added = {"first_point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[FIRST + UV], .added = {"first_uv", COLUMN_REAL, .width = 2}},
        {&at[FIRST + ST], .added = {"first_st", COLUMN_REAL, .width = 2}},
        {&at[FIRST + FACES], .added = {"first_faces", COLUMN_INTEGER, .width = 2}},
        {&at[ROWS], .table = "contacts"},
        {&at[ROW + TIME], .added = {"time", .type = COLUMN_REAL}},
        {&at[ROW + POINT], .added = {"point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[ROW + UV], .added = {"uv", COLUMN_REAL, .width = 2}},
        {&at[ROW + ST], .added = {"st", COLUMN_REAL, .width = 2}},
        {&at[ROW + FACES], .added = {"faces", COLUMN_INTEGER, .width = 2}},
        {&at[CERTIFIED], .added = {"certified", .type = COLUMN_FLAG}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}
