#include "io/run_record.h"

#include <math.h>

status run_rank_table(arena *mem, const rank_record *ranks, size_t count, double seconds,
                      result_view *out, error *err) {
    enum { RANK, HOST, DEVICE, TASKS, BUSY, PERCENT, FAULTS, COLUMNS };
    bool with_work = seconds > 0;
    static const column COLUMN[COLUMNS] = {[RANK] = {"rank", .type = COLUMN_INTEGER},
                                           [HOST] = {"host", .type = COLUMN_TEXT},
                                           [DEVICE] = {"device", .type = COLUMN_TEXT},
                                           [TASKS] = {"tasks", .type = COLUMN_INTEGER},
                                           [BUSY] = {"busy_seconds", .type = COLUMN_REAL},
                                           [PERCENT] = {"busy_percent", .type = COLUMN_REAL},
                                           [FAULTS] = {"faults", .type = COLUMN_INTEGER}};
    result_schema *schema;
    TRY(NEW(mem, schema, 1, err));
    TRY(schema_add_table(mem, schema, "run", err));
    for (size_t c = 0; c < (with_work ? COLUMNS : TASKS); c++) {
        TRY(schema_add_column(mem, schema, COLUMN[c], NULL, err));
    }
    result table;
    TRY(result_new(mem, schema, &table, err));
    for (; ranks && table.cases < count; table.cases++) {
        const rank_record *rank = &ranks[table.cases];
        result_put_integer(&table, RANK, (int64_t)table.cases);
        result_put_text(&table, HOST, rank->host);
        result_put_text(&table, DEVICE, rank->device);
        if (with_work) {
            result_put_integer(&table, TASKS, (int64_t)rank->tasks);
            result_put_real(&table, BUSY, round(rank->busy_seconds * 1e6) / 1e6);
            result_put_real(&table, PERCENT, round(1000 * rank->busy_seconds / seconds) / 10);
            result_put_integer(&table, FAULTS, (int64_t)rank->faults);
        }
    }
    return result_as_view(mem, &table, out, err);
}

time_text run_time_text(time_t moment) {
    time_text out;
    struct tm fields;
    (void)strftime(out.text, sizeof out.text, "%FT%TZ", gmtime_r(&moment, &fields));
    return out;
}
