/* The values of --box, --set and --sample: lists like "x=-1:1,y=0:2", "-8:8" and "a=0.5,b=1/3". */
#pragma once

#include "core/number.h"

typedef struct {
    const char *name; /* "" for a range that serves every unknown not named */
    rational *values; /* one, or the two ends of a range */
} assignment;

typedef LIST(assignment) assignment_list;

/* A count is the size of a grid. As among ranges, one may have no name. */
typedef enum { ASSIGNS_RANGE, ASSIGNS_VALUE, ASSIGNS_COUNT } assignment_kind;
enum { MOST_SAMPLES = 1000000 };

/* Appends to `out`. A NULL `text` has no items. */
status parse_assignments(arena *mem, const char *text, assignment_kind kind, assignment_list *out,
                         error *err);

/* The count for this name, or else the one without a name if `or_nameless`, or else 0. */
size_t count_for(const assignment_list *list, const char *name, bool or_nameless);

/* One range, FROM:TO, into ends[0] and ends[1]. */
status parse_range(const char *text, size_t length, rational *ends, error *err);

/* The values given to exactly this name, or NULL. */
const rational *assigned_to(const assignment_list *list, const char *name);

/* The same, or else the range without a name. */
const rational *range_for(const assignment_list *list, const char *name);
