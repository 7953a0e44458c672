#include "geometry/solver/grid.h"

#include <string.h>

/* A default grid has about this many points: 80 by 80, or 18 on each of three axes. */
enum { DEFAULT_POINTS = 6400, LONGEST_DEFAULT = 80 };

/* Even parts that are plainly empty take a few microseconds each. */
#define MOST_PARTS 1e9

typedef struct {
    const incidence *uses;
    size_t partner[SOLVE_MAX_CONSTRAINTS]; /* by equation: its unknown plus one, or 0 */
    bool is_visited[SOLVE_MAX_CONSTRAINTS];
} matching;

/* Kuhn's search for a path that gives unknown j an equation of its own. */
static bool find_partner(matching *pairs, size_t j) {
    for (size_t i = 0; i < pairs->uses->equations; i++) {
        if (pairs->is_visited[i] || !(pairs->uses->unknowns_of[i] >> j & 1)) {
            continue;
        }
        pairs->is_visited[i] = true;
        if (pairs->partner[i] == 0 || find_partner(pairs, pairs->partner[i] - 1)) {
            pairs->partner[i] = j + 1;
            return true;
        }
    }
    return false;
}

/* Of those that are `waiting`, the last of the lowest degree. */
static size_t easiest_unknown(const incidence *uses, uint64_t waiting) {
    size_t best = SIZE_MAX;
    for (size_t j = 0; j < SOLVE_MAX_UNKNOWNS; j++) {
        if ((waiting >> j & 1) && (best == SIZE_MAX || uses->degree[j] <= uses->degree[best])) {
            best = j;
        }
    }
    return best;
}

/* The unknowns that the equations cannot determine once the easier ones are served. So z = x y is
 * solved for z, and has one root over each point of its grid. */
static uint64_t unmatched_unknowns(const compiled_system *system, const incidence *uses) {
    matching pairs = {.uses = uses};
    uint64_t waiting = 0;
    uint64_t left_over = 0;
    for (size_t j = 0; j < system->unknowns.count; j++) {
        waiting |= (uint64_t)(system->unknowns.at[j].samples == 0) << j;
    }
    while (waiting != 0) {
        size_t j = easiest_unknown(uses, waiting);
        memset(pairs.is_visited, 0, sizeof pairs.is_visited);
        left_over |= (uint64_t)!find_partner(&pairs, j) << j;
        waiting ^= (uint64_t)1 << j;
    }
    return left_over;
}

/* 1 if even the corners are too many. */
static size_t default_side(size_t axes) {
    size_t side = LONGEST_DEFAULT;
    for (; side > 1; side--) {
        double points = 1;
        for (size_t a = 0; a < axes; a++) {
            points *= (double)side;
        }
        if (points <= DEFAULT_POINTS) {
            break;
        }
    }
    return side;
}

static void sample_surplus(compiled_system *system, const incidence *uses, size_t surplus,
                           size_t side, buffer *notices) {
    uint64_t left_over = unmatched_unknowns(system, uses);
    buffer_printf(notices, "%s has more unknowns than equations, and gets --sample ", system->path);
    for (size_t j = 0; surplus > 0; j++) {
        if (left_over >> j & 1) {
            system->unknowns.at[j].samples = side;
            buffer_printf(notices, "%s=%zu%s", unknown_symbol(system, j)->name, side,
                          --surplus > 0 ? "," : "\n");
        }
    }
}

static void put_sampled_last(compiled_system *system) {
    system_unknown *all = system->unknowns.at;
    system->n = 0;
    for (size_t j = 0; j < system->unknowns.count; j++) {
        system_unknown next = all[j];
        if (next.samples > 0) {
            continue;
        }
        for (size_t k = j; k > system->n; k--) {
            all[k] = all[k - 1];
        }
        all[system->n++] = next;
    }
}

status grid_choose(compiled_system *system, const incidence *uses, const assignment_list *wanted,
                   buffer *notices, error *err) {
    size_t solved = 0;
    for (size_t j = 0; j < system->unknowns.count; j++) {
        system->unknowns.at[j].samples = count_for(wanted, unknown_symbol(system, j)->name, false);
        solved += system->unknowns.at[j].samples == 0;
    }
    if (solved == 0) {
        return FAIL(err, STATUS_INPUT, "no unknown is left to solve for");
    }
    size_t nameless = count_for(wanted, "", false);
    size_t surplus = solved - MIN(solved, uses->equations);
    if (surplus > 1 || (surplus == 1 && (nameless > 0 || solved < system->unknowns.count))) {
        size_t side = default_side(surplus + system->unknowns.count - solved);
        if (side == 1 && nameless == 0) {
            return FAIL(err, STATUS_INPUT,
                        "there are %zu unknowns and %zu equation%s, which is too large a surplus "
                        "for a default grid: use --set or --sample",
                        system->unknowns.count, uses->equations, PLURAL(uses->equations));
        }
        sample_surplus(system, uses, surplus, nameless > 0 ? nameless : side, notices);
    } else if (nameless > 0) {
        buffer_printf(notices, "%s has no surplus unknown for --sample %zu\n", system->path,
                      nameless);
    }
    put_sampled_last(system);
    return STATUS_OK;
}

status grid_count_parts(compiled_system *system, error *err) {
    double parts = (double)system->pieces;
    for (size_t j = system->n; j < system->unknowns.count; j++) {
        parts *= (double)system->unknowns.at[j].samples;
    }
    if (parts > MOST_PARTS) {
        return FAIL(err, STATUS_INPUT, "the grid and the knots make %.3g systems; the limit is %g",
                    parts, MOST_PARTS);
    }
    system->parts = (size_t)parts;
    return STATUS_OK;
}
