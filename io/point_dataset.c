/* Points in an HDF5 dataset of n x 3 numbers, stored in any way. */
#include "core/vec3.h"
#include "io/file.h"
#include "io/hdf5_common.h"
#include "io/point_formats.h"

/* A block of points is under a megabyte, so it is still in cache when it is checked and copied. */
enum { POINTS_AT_ONCE = 1 << 15 };

static const column POINT = {.name = "point", .type = COLUMN_REAL, .width = 3};

typedef struct {
    hid_t id;
    size_t rows;
    size_t band_bytes; /* the uncompressed size of the chunks of one row, or 0 */
} point_dataset;

static status check_shape(const h5_context *h5, point_dataset *set) {
    hid_t type;
    hid_t space;
    hsize_t size[H5S_MAX_RANK] = {0};
    TRY(h5_own(h5, H5Dget_type(set->id), &type));
    TRY(h5_own(h5, H5Dget_space(set->id), &space));
    if (H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER) {
        return FAIL(h5->err, STATUS_INPUT, "%s: its values are not plain numbers", h5->path);
    }
    int rank = H5Sget_simple_extent_dims(space, size, NULL);
    if (rank != 2) {
        return FAIL(h5->err, STATUS_INPUT, "%s: it has %d dimension%s, and points are n x 3",
                    h5->path, rank, PLURAL(rank));
    }
    if (size[0] == 0 || size[1] != POINT.width) {
        return FAIL(h5->err, STATUS_INPUT, "%s: it is %zu x %zu, and points are n x 3, n above 0",
                    h5->path, (size_t)size[0], (size_t)size[1]);
    }
    set->rows = size[0];
    return STATUS_OK;
}

static status check_filters(const h5_context *h5, point_dataset *set) {
    hid_t creation;
    TRY(h5_own(h5, H5Dget_create_plist(set->id), &creation));
    int filters = H5Pget_nfilters(creation);
    for (int f = 0; f < filters; f++) {
        char name[64] = "";
        H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)f, NULL, NULL, NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0) {
            return FAIL(h5->err, STATUS_INPUT,
                        "%s: this HDF5 library lacks its filter %d, '%s': compress it with gzip",
                        h5->path, (int)filter, name);
        }
    }
    hsize_t chunk[2];
    if (filters > 0 && H5Pget_chunk(creation, 2, chunk) == 2) {
        set->band_bytes = chunk[0] * (POINT.width + chunk[1]) * sizeof(double);
    }
    return STATUS_OK;
}

static status open_dataset(const h5_context *h5, hid_t file, const char *name, point_dataset *out) {
    hid_t access;
    TRY(h5_own(h5, H5Pcreate(H5P_DATASET_ACCESS), &access));
    if (out->band_bytes > 0) {
        TRY(h5_check(h5, H5Pset_chunk_cache(access, H5D_CHUNK_CACHE_NSLOTS_DEFAULT, out->band_bytes,
                                            H5D_CHUNK_CACHE_W0_DEFAULT)));
    }
    hid_t opened = H5Dopen2(file, name, access);
    if (opened < 0) {
        return FAIL(h5->err, STATUS_INPUT,
                    "%s: the file has no such dataset; h5ls -r lists its own", h5->path);
    }
    return h5_own(h5, opened, &out->id);
}

/* A compressed chunk that the cache cannot hold would be decompressed again for every block. The
 * cache's size is fixed while a dataset is open, so the dataset is first opened here to measure
 * it. */
static status inspect(const h5_context *h5, hid_t file, const char *name, point_dataset *out) {
    TRY(open_dataset(h5, file, name, out));
    TRY(check_shape(h5, out));
    return check_filters(h5, out);
}

/* Checks the free space in TMPDIR, since a small file can declare any number of rows. */
static status check_room(const h5_context *h5, size_t rows) {
    double needed = (double)rows * sizeof(vec3);
    double room = file_free_bytes(file_temporary_folder());
    if (needed > room) {
        return FAIL(h5->err, STATUS_INPUT,
                    "%s: its %zu points need %.3g MB in %s, which has %.3g MB free: set TMPDIR",
                    h5->path, rows, needed / 1e6, file_temporary_folder(), room / 1e6);
    }
    return STATUS_OK;
}

static status read_block(const h5_context *h5, hid_t set, size_t first, size_t rows, double *out) {
    h5_selection chosen;
    TRY(h5_select_rows(h5, set, &POINT, first, rows, &chosen));
    TRY(h5_check(
        h5, H5Dread(set, H5T_NATIVE_DOUBLE, chosen.in_memory, chosen.in_file, H5P_DEFAULT, out)));
    for (size_t k = 0; k < rows * POINT.width; k++) {
        TRY_AT(check_coordinate(out[k], h5->err), h5->err, "%s: row %zu (from 0), %s: ", h5->path,
               first + k / POINT.width, XYZ[k % POINT.width]);
    }
    return STATUS_OK;
}

static status read_points(arena *mem, const char *path, size_t file_length, spool *points,
                          error *err) {
    h5_context h5 = {mem, path, "read", err};
    h5_context short_lived = h5;
    const char *file_path = arena_text(mem, path, file_length);
    const char *name = path + file_length + 1;
    hid_t file;
    point_dataset set = {0};
    double *block;
    TRY(HAVE(file_path, err));
    TRY(h5_open_file(&h5, file_path, &file));
    TRY(arena_within(mem, &short_lived.mem, err));
    TRY(inspect(&short_lived, file, name, &set));
    TRY(check_room(&h5, set.rows));
    arena_free(short_lived.mem);
    TRY(open_dataset(&h5, file, name, &set));
    TRY(NEW(mem, block, MIN(set.rows, POINTS_AT_ONCE) * POINT.width, err));
    for (size_t first = 0; first < set.rows; first += POINTS_AT_ONCE, arena_free(short_lived.mem)) {
        size_t rows = MIN(set.rows - first, POINTS_AT_ONCE);
        TRY(read_block(&short_lived, set.id, first, rows, block));
        TRY(spool_put(points, (byte_view){.data = (const char *)block, .size = rows * sizeof(vec3)},
                      err));
    }
    return STATUS_OK;
}

status point_dataset_read(arena *mem, const char *path, size_t file_length, spool *points,
                          error *err) {
    return WITH_HDF5_LOCK(read_points(mem, path, file_length, points, err));
}
