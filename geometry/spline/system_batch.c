#include "geometry/spline/system_batch.h"

#include "core/key_set.h"
#include "geometry/spline/inexact_solve.h"
#include <assert.h>

/* The coefficients that are on the device at once: enough to fill a GPU, and within a CPU's last
 * cache. */
enum { SLICE_BYTES = 16 << 20, SMALLEST_SLICE = 64 };

/* The size of a direct-mapped cache of groups. It is well above the few dozen signatures that
 * alternate in one batch. */
enum { HINT_BITS = 8 };

typedef struct {
    equation_builder *builder;
    size_t count;
    patch_signature signatures[ALGEBRA_MAX_OPERANDS];
} group_key;

/* The instances that have one builder, and the same degrees of operands. */
typedef struct {
    group_key key;
    compiled_equations compiled;
    algebra_program program; /* on the device, as is the plan of `loaded` */
    instance_batch loaded;
    buffer *inputs;
    buffer *numbers; /* each a size_t */
} system_group;

struct system_batch {
    arena *mem;
    device *dev;
    key_set *signatures;
    LIST(system_group) groups;
    uint32_t hints[1 << HINT_BITS]; /* by hint_of: the group that was last chosen */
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

static status add_group(system_batch *to, const group_key *key, error *err) {
    system_group added = {.key = *key, .loaded = {.dev = to->dev, .mem = to->mem}};
    TRY(algebra_compile(to->mem, key->builder, key->signatures, key->count, &added.compiled, err));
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
    return PUSH(to->mem, to->groups, err, added);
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

static bool has_signature(const group_key *key, equation_builder *builder,
                          const patch *const *operands, size_t count) {
    bool is_same = key->builder == builder && key->count == count;
    for (size_t i = 0; i < count && is_same; i++) {
        is_same =
            memcmp(&key->signatures[i], &operands[i]->signature, sizeof(patch_signature)) == 0;
    }
    return is_same;
}

static status find_group(system_batch *to, equation_builder *builder, const patch *const *operands,
                         size_t count, uint32_t *out, error *err) {
    group_key key = {.builder = builder, .count = count};
    for (size_t i = 0; i < count; i++) {
        key.signatures[i] = operands[i]->signature;
    }
    size_t size = offsetof(group_key, signatures) + count * sizeof *key.signatures;
    size_t index;
    TRY(key_set_add(to->signatures, &key, size, &index, err));
    *out = (uint32_t)index;
    if (index == to->groups.count) {
        TRY(add_group(to, &key, err));
    }
    return STATUS_OK;
}

/* Extends a group's inputs by one instance. The buffer grows in long strides, as each may copy
 * it. */
static double *room_for_inputs(const system_group *own) {
    buffer *inputs = own->inputs;
    size_t size = own->compiled.input_count * sizeof(double);
    if (size >= inputs->capacity - inputs->size) {
        buffer_reserve(inputs, size + MIN(4 * inputs->size, (size_t)SLICE_BYTES));
    }
    return buffer_extend(inputs, size);
}

status system_batch_post(system_batch *to, equation_builder *builder, const patch *const *operands,
                         size_t count, error *err) {
    assert(count <= ALGEBRA_MAX_OPERANDS);
    uint32_t *hint = &to->hints[hint_of(operands, count)];
    if (*hint >= to->groups.count ||
        !has_signature(&to->groups.at[*hint].key, builder, operands, count)) {
        TRY(find_group(to, builder, operands, count, hint, err));
    }
    const system_group *own = &to->groups.at[*hint];
    double *inputs = room_for_inputs(own);
    TRY(HAVE(inputs, err));
    algebra_write_inputs(operands, count, inputs);
    buffer_put_u64(own->numbers, to->size++);
    return buffer_check(own->numbers, err);
}

/* Forms the constraints of some instances of a group, on the device. */
static status load_instances(const system_group *from, index_range some, instance_batch *part,
                             error *err) {
    device *dev = part->dev;
    size_t width = from->compiled.input_count;
    algebra_args args = {.program = from->program,
                         .inputs = (const double *)from->inputs->data + some.first * width,
                         .input_count = (uint32_t)width,
                         .count = (uint32_t)some.count};
    TRY(DEVICE_MAP(dev, part->mem, args.inputs, some.count * width, err));
    TRY(DEVICE_NEW(dev, part->mem, args.coefficients, some.count * part->data.varying_count, err));
    TRY(DEVICE_NEW(dev, part->mem, args.error_bound, some.count * part->plan.constraints, err));
    launch work = {.kernel = KERNEL_form_constraints,
                   .args = &args,
                   .items = some.count,
                   .scratch_slots = algebra_slots(&from->program)};
    TRY(device_launch(dev, work, err));
    part->data.cases = (uint32_t)(part->count = some.count);
    part->data.varying_high = args.coefficients;
    part->data.error_bound = args.error_bound;
    return STATUS_OK;
}

/* Solves or screens the instances on the device. `numbers` has their numbers in the batch. */
typedef status slice_work(system_batch *all, instance_batch *part, const size_t *numbers,
                          error *err);

static status screen_slice(system_batch *all, instance_batch *part, const size_t *numbers,
                           error *err) {
    cell_list left;
    TRY(screen_inexact(part, &left, err));
    for (size_t i = cell_count(&left); i-- > 0;) {
        all->survives[numbers[cell_at(&left, i)->owner]] = true;
    }
    return STATUS_OK;
}

static status solve_slice(system_batch *all, instance_batch *part, const size_t *numbers,
                          error *err) {
    found_list found = {0};
    TRY(solve_inexact(part, &found, err));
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
    if (found.count > 0) {
        TRY(HAVE(buffer_extend(all->solutions, found.count * sizeof(solution)), err));
    }
    for (size_t k = 0; k < found.count; k++) {
        index_range *place = &all->places[numbers[found.at[k].owner]];
        ((solution *)all->solutions->data)[place->first + place->count++] = found.at[k].is;
    }
    return STATUS_OK;
}

static status work_on_group(system_batch *all, const system_group *from, slice_work *work,
                            error *err) {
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

static status work_on_groups(system_batch *all, slice_work *work, error *err) {
    for (size_t p = 0; p < all->groups.count; p++) {
        TRY(work_on_group(all, &all->groups.at[p], work, err));
    }
    return STATUS_OK;
}

status system_batch_solve(system_batch *all, error *err) {
    TRY(NEW(all->answers, all->places, all->size, err));
    return work_on_groups(all, solve_slice, err);
}

status system_batch_screen(system_batch *all, const bool **survives, error *err) {
    TRY(NEW(all->answers, all->survives, all->size, err));
    *survives = all->survives;
    return work_on_groups(all, screen_slice, err);
}

solution_list system_batch_solutions(const system_batch *of, size_t number) {
    assert(number < of->size);
    index_range place = of->places[number];
    return place.count == 0
               ? (solution_list){0}
               : (solution_list){(const solution *)of->solutions->data + place.first, place.count};
}

void system_batch_clear(system_batch *all) {
    for (size_t p = 0; p < all->groups.count; p++) {
        all->groups.at[p].inputs->size = all->groups.at[p].numbers->size = 0;
    }
    all->size = all->solutions->size = 0;
    arena_free(all->answers);
}
