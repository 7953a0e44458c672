#include "geometry/spline/system_batch.h"

#include "core/key_set.h"
#include "geometry/spline/rough_search.h"

/* For the coefficients of one slice: enough to fill a GPU, and within a CPU's last cache. */
enum { SLICE_BYTES = 16 << 20, SMALLEST_SLICE = 64 };

/* Well above the few dozen signatures that alternate in a task. */
enum { HINT_BITS = 8 };

typedef struct {
    statement *stated;
    size_t count;
    patch_signature forms[ALGEBRA_MAX_OPERANDS];
} signature;

/* The instances of one signature. */
typedef struct {
    signature key;
    compiled_statement compiled;
    algebra_program program; /* on the device, as is the plan of `loaded` */
    instance_batch loaded;
    buffer *inputs;
    buffer *numbers; /* each a size_t */
} pile;

struct system_batch {
    arena *mem;
    device *dev;
    key_set *signatures;
    LIST(pile) piles;
    uint32_t hints[1 << HINT_BITS]; /* by hint_of: the pile that was last chosen */
    size_t size;

    arena *answers;
    index_range *places; /* by instance, in `solutions` */
    buffer *solutions;
    bool *survives; /* by instance, after screening */
};

status system_batch_new(arena *mem, device *dev, system_batch **out, error *err) {
    TRY(NEW(mem, *out, 1, err));
    **out = (system_batch){.mem = mem, .dev = dev};
    TRY(key_set_new(mem, 1, &(*out)->signatures, err));
    TRY(arena_within(mem, &(*out)->answers, err));
    return buffer_new(mem, 1, &(*out)->solutions, err);
}

static status add_pile(system_batch *to, const signature *key, error *err) {
    pile added = {*key, .loaded = {.dev = to->dev, .mem = to->mem}};
    TRY(algebra_compile(to->mem, key->stated, key->forms, key->count, &added.compiled, err));
    TRY(instance_batch_load_plan(&added.loaded, &added.compiled.plan, err));
    const host_plan *plan = &added.compiled.plan;
    instance_data *data = &added.loaded.data;
    *data = (instance_data){.varying_count = (uint32_t)plan->varying_count,
                            .varying_terms = plan->varying_terms};
    TRY(NEW(to->mem, data->high, plan->tables.term_count, err));
    TRY(DEVICE_MAP(to->dev, to->mem, data->high, plan->tables.term_count, err));
    TRY(DEVICE_MAP(to->dev, to->mem, data->varying_terms, plan->varying_count, err));
    algebra_program *program = &added.program;
    *program = added.compiled.program;
    TRY(DEVICE_MAP(to->dev, to->mem, program->steps, program->step_count, err));
    TRY(DEVICE_MAP(to->dev, to->mem, program->first_pair, program->coefficient_count + 1, err));
    TRY(DEVICE_MAP(to->dev, to->mem, program->pairs, added.compiled.pair_count, err));
    TRY(DEVICE_MAP(to->dev, to->mem, program->constants, program->constant_count, err));
    TRY(DEVICE_MAP(to->dev, to->mem, program->constraints, program->constraint_count, err));
    TRY(buffer_new(to->mem, 1, &added.inputs, err));
    TRY(buffer_new(to->mem, 1, &added.numbers, err));
    return PUSH(to->mem, to->piles, err, added);
}

static size_t hint_of(const patch *const *operands, size_t count) {
    const uint32_t golden_ratio = 0x9e3779b9;
    uint32_t mixed = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t shape; /* the axes, the degrees and the dimension */
        memcpy(&shape, &operands[i]->signature, sizeof shape);
        mixed = (mixed + shape) * golden_ratio;
    }
    return mixed >> (32 - HINT_BITS);
}

static bool has_signature(const signature *key, statement *stated, const patch *const *operands,
                          size_t count) {
    bool is_same = key->stated == stated && key->count == count;
    for (size_t i = 0; i < count && is_same; i++) {
        is_same = memcmp(&key->forms[i], &operands[i]->signature, sizeof(patch_signature)) == 0;
    }
    return is_same;
}

static status find_pile(system_batch *to, statement *stated, const patch *const *operands,
                        size_t count, uint32_t *out, error *err) {
    signature key = {.stated = stated, .count = count};
    for (size_t i = 0; i < count; i++) {
        key.forms[i] = operands[i]->signature;
    }
    size_t size = offsetof(signature, forms) + count * sizeof *key.forms;
    size_t index;
    TRY(key_set_add(to->signatures, &key, size, &index, err));
    *out = (uint32_t)index;
    return index == to->piles.count ? add_pile(to, &key, err) : STATUS_OK;
}

/* A pile grows in long strides, as each may copy it. */
static double *room_for_inputs(const pile *own) {
    buffer *inputs = own->inputs;
    size_t size = own->compiled.input_count * sizeof(double);
    if (size >= inputs->capacity - inputs->size) {
        buffer_reserve(inputs, size + MIN(4 * inputs->size, (size_t)SLICE_BYTES));
    }
    return buffer_extend(inputs, size);
}

status system_batch_post(system_batch *to, statement *stated, const patch *const *operands,
                         size_t count, error *err) {
    uint32_t *hint = &to->hints[hint_of(operands, count)];
    if (*hint >= to->piles.count ||
        !has_signature(&to->piles.at[*hint].key, stated, operands, count)) {
        TRY(find_pile(to, stated, operands, count, hint, err));
    }
    const pile *own = &to->piles.at[*hint];
    double *inputs = room_for_inputs(own);
    TRY(HAVE(inputs, err));
    algebra_write_inputs(operands, count, inputs);
    buffer_put_u64(own->numbers, to->size++);
    return buffer_check(own->numbers, err);
}

/* Forms the constraints of some instances of a pile, on the device. */
static status load_instances(const pile *from, index_range some, instance_batch *part, error *err) {
    device *dev = part->dev;
    size_t width = from->compiled.input_count;
    algebra_args args = {from->program, (const double *)from->inputs->data + some.first * width,
                         (uint32_t)width, .count = (uint32_t)some.count};
    TRY(DEVICE_MAP(dev, part->mem, args.inputs, some.count * width, err));
    TRY(DEVICE_NEW(dev, part->mem, args.coefficients, some.count * part->data.varying_count, err));
    TRY(DEVICE_NEW(dev, part->mem, args.error_bound, some.count * part->plan.constraints, err));
    launch work = {KERNEL_form_constraints, &args, some.count,
                   .scratch_slots = algebra_slots(&from->program)};
    TRY(device_launch(dev, work, err));
    part->data.cases = (uint32_t)(part->count = some.count);
    part->data.varying_high = args.coefficients;
    part->data.error_bound = args.error_bound;
    return STATUS_OK;
}

/* What is done with some instances, which have these numbers. */
typedef status slice_work(system_batch *all, instance_batch *part, const size_t *numbers,
                          error *err);

static status screen_slice(system_batch *all, instance_batch *part, const size_t *numbers,
                           error *err) {
    cell_list left;
    TRY(screen_roughly(part, &left, err));
    for (size_t i = cell_count(&left); i-- > 0;) {
        all->survives[numbers[cell_at(&left, i)->owner]] = true;
    }
    return STATUS_OK;
}

static status solve_slice(system_batch *all, instance_batch *part, const size_t *numbers,
                          error *err) {
    found_list found = {0};
    TRY(search_roughly(part, &found, err));
    for (size_t k = 0; k < found.count; k++) {
        all->places[numbers[found.at[k].owner]].count++;
    }
    size_t next = all->solutions->size / sizeof(solution);
    for (size_t i = 0; i < part->count; i++) {
        index_range *place = &all->places[numbers[i]];
        place->first = next;
        next += place->count;
        place->count = 0;
    }
    TRY(found.count == 0
            ? STATUS_OK
            : HAVE(buffer_extend(all->solutions, found.count * sizeof(solution)), err));
    for (size_t k = 0; k < found.count; k++) {
        index_range *place = &all->places[numbers[found.at[k].owner]];
        ((solution *)all->solutions->data)[place->first + place->count++] = found.at[k].is;
    }
    return STATUS_OK;
}

static status work_on_pile(system_batch *all, const pile *from, slice_work *work, error *err) {
    size_t count = from->numbers->size / sizeof(size_t);
    size_t each = (from->loaded.data.varying_count + from->compiled.input_count) * sizeof(double);
    size_t most = MAX(SLICE_BYTES / each, SMALLEST_SLICE);
    for (slicer slices = {{0, count}, most}; slices.left.count > 0;) {
        index_range some = slicer_next(&slices);
        arena mem = {0};
        instance_batch part = from->loaded;
        part.mem = &mem;
        status outcome = load_instances(from, some, &part, err);
        if (outcome == STATUS_OK) {
            outcome = work(all, &part, (const size_t *)from->numbers->data + some.first, err);
        }
        arena_free(&mem);
        TRY(slicer_advance(&slices, outcome));
    }
    return STATUS_OK;
}

static status work_on_piles(system_batch *all, slice_work *work, error *err) {
    for (size_t p = 0; p < all->piles.count; p++) {
        TRY(work_on_pile(all, &all->piles.at[p], work, err));
    }
    return STATUS_OK;
}

status system_batch_solve(system_batch *all, error *err) {
    TRY(NEW(all->answers, all->places, all->size, err));
    return work_on_piles(all, solve_slice, err);
}

status system_batch_screen(system_batch *all, const bool **survives, error *err) {
    TRY(NEW(all->answers, all->survives, all->size, err));
    *survives = all->survives;
    return work_on_piles(all, screen_slice, err);
}

solution_list system_batch_solutions(const system_batch *of, size_t number) {
    index_range place = of->places[number];
    return place.count == 0
               ? (solution_list){0}
               : (solution_list){(const solution *)of->solutions->data + place.first, place.count};
}

void system_batch_clear(system_batch *all) {
    for (size_t p = 0; p < all->piles.count; p++) {
        all->piles.at[p].inputs->size = all->piles.at[p].numbers->size = 0;
    }
    all->size = all->solutions->size = 0;
    arena_free(all->answers);
}
