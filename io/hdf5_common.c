#include "io/hdf5_common.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "io/file_kind.h"

#define ATTRIBUTES(...) ((h5_attributes){{__VA_ARGS__}, COUNT_OF(((h5_attribute[]){__VA_ARGS__}))})

h5_attributes h5_origin_attributes(const provenance *origin) {
    size_t inputs = origin->input_count;
    return ATTRIBUTES(
        {"command", COLUMN_TEXT, .values = &origin->command},
        {"version", COLUMN_TEXT, .values = &origin->version},
        {"command_line", COLUMN_TEXT, .values = &origin->command_line},
        {"inputs", COLUMN_TEXT, origin->inputs, .is_list = true, .count = inputs},
        {"input_hashes", COLUMN_TEXT, origin->input_hashes, .is_list = true, .count = inputs},
        {"tolerance", COLUMN_REAL, .values = &origin->tolerance},
        {"seed", COLUMN_INTEGER, .values = &origin->seed},
        {"settings", COLUMN_TEXT, .values = &origin->settings},
        {"notices", COLUMN_TEXT, .values = &origin->notices, .is_optional = true});
}

h5_attributes h5_run_origin_attributes(const provenance *origin) {
    return ATTRIBUTES(
        {"working_folder", COLUMN_TEXT, .values = &origin->working_folder, .is_optional = true});
}

h5_attributes h5_shard_attributes(const result_header *header) {
    return ATTRIBUTES({"shard", COLUMN_INTEGER, .values = &header->part.index},
                      {"shards", COLUMN_INTEGER, .values = &header->part.count},
                      {"batch_cases", COLUMN_INTEGER, .values = &header->part.batch_cases},
                      {"first_case", COLUMN_INTEGER, .values = &header->first_case});
}

h5_attributes h5_run_attributes(const run_record *run) {
    const run_totals *totals = &run->totals;
    return ATTRIBUTES({"started", COLUMN_TEXT, .values = &run->started},
                      {"seconds", COLUMN_REAL, .values = &totals->seconds},
                      {"ranks", COLUMN_INTEGER, .values = &run->ranks.cases},
                      {"all_tasks", COLUMN_INTEGER, .values = &totals->tasks},
                      {"all_busy_seconds", COLUMN_REAL, .values = &totals->busy_seconds},
                      {"master_cpu_seconds", COLUMN_REAL, .values = &totals->master_cpu_seconds},
                      {"restarts", COLUMN_INTEGER, .values = &totals->restarts});
}

/* HDF5's state is global, and so is this, which the mutex guards. */
static struct {
    pthread_mutex_t mutex;
    size_t depth;
    bool has_started;
    bool has_unclosed_object; /* a write failed, and HDF5 could not close a file or a dataset */
    unsigned is_printer_v2;   /* the host's error printer has the signature of HDF5 1.8 and later */
    H5E_auto2_t printer;
    herr_t (*printer_v1)(void *state);
    void *printer_state;
} h5_process = {.mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};

/* Stands in for HDF5's own exit handler, which would try again to flush a file that failed, and may
 * crash doing so. A host program may rely on that handler to close the files it leaves open. */
static void close_files_of_host(void) {
    if (pthread_mutex_trylock(&h5_process.mutex) != 0) {
        return;
    }
    if (!h5_process.has_unclosed_object && H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE) > 0) {
        H5close();
    }
    pthread_mutex_unlock(&h5_process.mutex);
}

void h5_lock(void) {
    pthread_mutex_lock(&h5_process.mutex);
    if (h5_process.depth++ > 0) {
        return;
    }
    /* H5dont_atexit fails if the host has used HDF5 first. */
    if (!h5_process.has_started && H5dont_atexit() >= 0) {
        (void)atexit(close_files_of_host);
    }
    h5_process.has_started = true;
    H5Eauto_is_v2(H5E_DEFAULT, &h5_process.is_printer_v2);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    if (!h5_process.is_printer_v2) {
        H5Eget_auto1(&h5_process.printer_v1, &h5_process.printer_state);
        H5Eset_auto1(NULL, NULL);
        return;
    }
#endif
    H5Eget_auto2(H5E_DEFAULT, &h5_process.printer, &h5_process.printer_state);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static void restore_printer(void) {
#ifndef H5_NO_DEPRECATED_SYMBOLS
    if (!h5_process.is_printer_v2) {
        H5Eset_auto1(h5_process.printer_v1, h5_process.printer_state);
        return;
    }
#endif
    H5Eset_auto2(H5E_DEFAULT, h5_process.printer, h5_process.printer_state);
}

void h5_unlock(void) {
    assert(h5_process.depth > 0);
    if (--h5_process.depth == 0) {
        restore_printer();
    }
    pthread_mutex_unlock(&h5_process.mutex);
}

/* Keeps the innermost reason: the system's own words if it has them, else the library's. */
static herr_t note_reason(unsigned depth, const H5E_error2_t *entry, void *reason) {
    static const char LEAD[] = "error message = '";
    if (depth == 0 && entry->desc) {
        const char *quoted = strstr(entry->desc, LEAD);
        const char *text = quoted ? quoted + strlen(LEAD) : entry->desc;
        error_set(reason, "%.*s", (int)strcspn(text, quoted ? "'" : "\n"), text);
    }
    return 0;
}

status h5_check(const h5_context *h5, int64_t returned) {
    assert(h5_process.depth > 0);
    if (returned >= 0) {
        return STATUS_OK;
    }
    error reason = {"HDF5 gives no reason"};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_reason, &reason);
    return FAIL(h5->err, STATUS_SYSTEM, "%s: cannot %s: %s", h5->path, h5->action, reason.message);
}

static void release_handle(void *handle) {
    hid_t id = *(hid_t *)handle;
    if (id > 0) {
        h5_lock();
        h5_process.has_unclosed_object |= H5Idec_ref(id) < 0;
        h5_unlock();
    }
}

status h5_close_file(const h5_context *h5, hid_t file) {
    h5_lock();
    herr_t closed = H5Fclose(file);
    h5_process.has_unclosed_object |= closed < 0;
    return h5_unlock_and_return(h5_check(h5, closed));
}

status h5_own(const h5_context *h5, hid_t opened, hid_t *out) {
    TRY(h5_check(h5, opened));
    hid_t *kept = arena_alloc_owning(h5->mem, 1, sizeof *kept, release_handle);
    if (!kept) {
        release_handle(&opened);
        return OUT_OF_MEMORY(h5->err);
    }
    *out = *kept = opened;
    return STATUS_OK;
}

static status status_type(const h5_context *h5, hid_t *out) {
    TRY(h5_own(h5, H5Tenum_create(H5T_NATIVE_UINT8), out));
    for (case_status code = 0; code < CASE_STATUSES; code++) {
        TRY(h5_check(h5, H5Tenum_insert(*out, case_status_name(code), &(uint8_t){(uint8_t)code})));
    }
    return STATUS_OK;
}

status h5_type(const h5_context *h5, column_type type, hid_t *out) {
    switch (type) {
    case COLUMN_REAL:
        *out = H5T_NATIVE_DOUBLE;
        break;
    case COLUMN_INTEGER:
    case COLUMN_ROW_COUNT:
        *out = H5T_NATIVE_INT64;
        break;
    case COLUMN_FLAG:
        *out = H5T_NATIVE_UINT8;
        break;
    case COLUMN_STATUS:
        return status_type(h5, out);
    case COLUMN_TEXT:
        TRY(h5_own(h5, H5Tcopy(H5T_C_S1), out));
        TRY(h5_check(h5, H5Tset_size(*out, H5T_VARIABLE)));
        return h5_check(h5, H5Tset_cset(*out, H5T_CSET_UTF8));
    }
    return STATUS_OK;
}

status h5_access(const h5_context *h5, hid_t *out) {
    TRY(h5_own(h5, H5Pcreate(H5P_FILE_ACCESS), out));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    TRY(h5_check(h5, H5Pset_file_locking(*out, false, true)));
#endif
    return STATUS_OK;
}

status h5_open_file(const h5_context *h5, const char *path, hid_t *out) {
    hid_t access;
    TRY(h5_access(h5, &access));
    /* A host such as h5py may share this HDF5, which refuses to open a file twice with different
     * settings for locks unless the drivers differ. Without flags, the log driver logs nothing and
     * reads as the default one does. */
    TRY(h5_check(h5, H5Pset_fapl_log(access, NULL, 0, 0)));
    status outcome = h5_own(h5, H5Fopen(path, H5F_ACC_RDONLY, access), out);
    if (outcome != STATUS_OK) {
        TRY(refuse_path_by_appearance(path, NEEDS_HDF5, h5->err));
    }
    return outcome;
}

status h5_select_rows(const h5_context *h5, hid_t dataset, const column *of, size_t first,
                      size_t rows, h5_selection *out) {
    hsize_t start[] = {first, 0};
    hsize_t count[] = {rows, of->width};
    TRY(h5_own(h5, H5Dget_space(dataset), &out->in_file));
    TRY(h5_check(h5, H5Sselect_hyperslab(out->in_file, H5S_SELECT_SET, start, NULL, count, NULL)));
    return h5_own(h5, H5Screate_simple(of->width > 0 ? 2 : 1, count, NULL), &out->in_memory);
}
