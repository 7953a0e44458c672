#include "jobs/spline/docket.h"

#include "core/key_set.h"
#include "jobs/spline/rough_search.h"

/* For the coefficients of one slice: enough to fill a GPU, and within a CPU's last cache. */
enum { SLICE_BYTES = 16 << 20, SMALLEST_SLICE = 64 };

typedef struct {
    statement *stated;
    size_t count;
    patch_form forms[ALGEBRA_MAX_OPERANDS];
} signature;

/* The instances of one signature. */
typedef struct {
    signature key;
    compiled_statement compiled;
    algebra_program program; /* on the device, as is the plan of `loaded` */
    slice loaded;
    buffer *inputs;
    buffer *numbers; /* each a size_t */
} pile;

struct docket {
    arena *mem;
    device *dev;
    key_set *signatures;
    LIST(pile) piles;
    size_t latest; /* the pile of the last instance */
    size_t size;

    arena *answers;
    stretch *places; /* by instance, in `solutions` */
    buffer *solutions;
};

status docket_new(arena *mem, device *dev, docket **out, error *err) {
    TRY(NEW(mem, *out, 1, err));
    **out = (docket){.mem = mem, .dev = dev};
    TRY(key_set_new(mem, 1, &(*out)->signatures, err));
    TRY(arena_within(mem, &(*out)->answers, err));
    return buffer_new(mem, 1, &(*out)->solutions, err);
}

static status add_pile(docket *to, const signature *key, error *err) {
    pile added = {*key, .loaded = {.dev = to->dev, .mem = to->mem}};
    TRY(algebra_compile(to->mem, key->stated, key->forms, key->count, &added.compiled, err));
    TRY(slice_load_plan(&added.loaded, &added.compiled.plan, err));
    const host_plan *plan = &added.compiled.plan;
    case_data *data = &added.loaded.data;
    *data = (case_data){.varying_count = (uint32_t)plan->varying_count,
                        .varying_terms = plan->varying_terms};
    TRY(NEW(to->mem, data->high, plan->tables.term_count, err));
    TRY(DEVICE_LEND(to->dev, to->mem, data->high, plan->tables.term_count, err));
    TRY(DEVICE_LEND(to->dev, to->mem, data->varying_terms, plan->varying_count, err));
    algebra_program *program = &added.program;
    *program = added.compiled.program;
    TRY(DEVICE_LEND(to->dev, to->mem, program->steps, program->step_count, err));
    TRY(DEVICE_LEND(to->dev, to->mem, program->first_pair, program->coefficient_count + 1, err));
    TRY(DEVICE_LEND(to->dev, to->mem, program->pairs, added.compiled.pair_count, err));
    TRY(DEVICE_LEND(to->dev, to->mem, program->constants, program->constant_count, err));
    TRY(DEVICE_LEND(to->dev, to->mem, program->constraints, program->constraint_count, err));
    TRY(buffer_new(to->mem, 1, &added.inputs, err));
    TRY(buffer_new(to->mem, 1, &added.numbers, err));
    return PUSH(to->mem, to->piles, err, added);
}

/* Instances mostly come in runs of one signature, which are spared the hashing. */
static status choose_pile(docket *to, const signature *key, error *err) {
    size_t size = offsetof(signature, forms) + key->count * sizeof *key->forms;
    if (to->latest < to->piles.count && memcmp(&to->piles.at[to->latest].key, key, size) == 0) {
        return STATUS_OK;
    }
    TRY(key_set_add(to->signatures, key, size, &to->latest, err));
    return to->latest == to->piles.count ? add_pile(to, key, err) : STATUS_OK;
}

status docket_post(docket *to, statement *stated, const patch *const *operands, size_t count,
                   error *err) {
    signature key = {.stated = stated, .count = count};
    for (size_t i = 0; i < count; i++) {
        key.forms[i] = operands[i]->form;
    }
    TRY(choose_pile(to, &key, err));
    pile *own = &to->piles.at[to->latest];
    double *inputs = buffer_extend(own->inputs, own->compiled.input_count * sizeof *inputs);
    TRY(HAVE(inputs, err));
    algebra_write_inputs(operands, count, inputs);
    buffer_put_u64(own->numbers, to->size++);
    return buffer_check(own->numbers, err);
}

size_t docket_size(const docket *of) {
    return of->size;
}

/* Forms the constraints of some instances of a pile, on the device. */
static status load_instances(const pile *from, stretch some, slice *part, error *err) {
    device *dev = part->dev;
    size_t width = from->compiled.input_count;
    algebra_args args = {from->program, (const double *)from->inputs->data + some.first * width,
                         (uint32_t)width, .count = (uint32_t)some.count};
    TRY(DEVICE_LEND(dev, part->mem, args.inputs, some.count * width, err));
    TRY(DEVICE_NEW(dev, part->mem, args.coefficients, some.count * part->data.varying_count, err));
    TRY(DEVICE_NEW(dev, part->mem, args.doubt, some.count * part->plan.constraints, err));
    launch work = {KERNEL_form_constraints, &args, some.count,
                   .scratch_slots = algebra_slots(&from->program)};
    TRY(device_launch(dev, work, err));
    part->data.cases = (uint32_t)(part->count = some.count);
    part->data.varying_high = args.coefficients;
    part->data.doubt = args.doubt;
    return STATUS_OK;
}

static status solve_slice(docket *all, const pile *from, stretch some, arena *mem, bool signs_only,
                          error *err) {
    slice part = from->loaded;
    part.mem = mem;
    found_list found = {0};
    TRY(load_instances(from, some, &part, err));
    TRY(search_roughly(&part, signs_only, &found, err));
    const size_t *numbers = (const size_t *)from->numbers->data + some.first;
    for (size_t k = 0; k < found.count; k++) {
        all->places[numbers[found.at[k].owner]].count++;
    }
    size_t next = all->solutions->size / sizeof(solution);
    for (size_t i = 0; i < some.count; i++) {
        stretch *place = &all->places[numbers[i]];
        place->first = next;
        next += place->count;
        place->count = 0;
    }
    TRY(found.count == 0
            ? STATUS_OK
            : HAVE(buffer_extend(all->solutions, found.count * sizeof(solution)), err));
    for (size_t k = 0; k < found.count; k++) {
        stretch *place = &all->places[numbers[found.at[k].owner]];
        ((solution *)all->solutions->data)[place->first + place->count++] = found.at[k].is;
    }
    return STATUS_OK;
}

static status solve_pile(docket *all, const pile *from, bool signs_only, error *err) {
    size_t count = from->numbers->size / sizeof(size_t);
    size_t each = (from->loaded.data.varying_count + from->compiled.input_count) * sizeof(double);
    size_t most = MAX(SLICE_BYTES / each, SMALLEST_SLICE);
    for (size_t first = 0; first < count;) {
        stretch some = {first, MIN(count - first, most)};
        arena mem = {0};
        status outcome = solve_slice(all, from, some, &mem, signs_only, err);
        arena_free(&mem);
        if (outcome == STATUS_MEMORY && some.count > 1) {
            most = some.count / 2;
            continue;
        }
        TRY(outcome);
        first += some.count;
    }
    return STATUS_OK;
}

static status solve_piles(docket *all, bool signs_only, error *err) {
    TRY(NEW(all->answers, all->places, all->size, err));
    for (size_t p = 0; p < all->piles.count; p++) {
        TRY(solve_pile(all, &all->piles.at[p], signs_only, err));
    }
    return STATUS_OK;
}

status docket_solve(docket *all, error *err) {
    return solve_piles(all, false, err);
}

status docket_screen(docket *all, error *err) {
    return solve_piles(all, true, err);
}

solution_list docket_solutions(const docket *of, size_t number) {
    stretch place = of->places[number];
    return place.count == 0
               ? (solution_list){0}
               : (solution_list){(const solution *)of->solutions->data + place.first, place.count};
}

void docket_clear(docket *all) {
    for (size_t p = 0; p < all->piles.count; p++) {
        all->piles.at[p].inputs->size = all->piles.at[p].numbers->size = 0;
    }
    all->size = all->solutions->size = 0;
    arena_free(all->answers);
}
