#include "io/file_kind.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/file.h"
#include "io/file_formats.h"

static const struct {
    unsigned need;
    const char *description;
} NEEDS[] = {
    {NEEDS_TABLE, "a table of text (CSV or TSV)"},
    {NEEDS_POINTS, "a table of points (CSV or TSV)"},
    {NEEDS_CAD, "a model in STEP or IGES"},
    {NEEDS_MESH, "a mesh in STL, OBJ, PLY or OFF"},
    {NEEDS_SPLINES, "splines in geomdl's JSON"},
    {NEEDS_SYSTEM, "a system in PHCpack's format or JSON"},
    {NEEDS_HDF5, "an HDF5 file"},
};

static status refuse_format(const file_format *format, const char *path, unsigned needs,
                            error *err) {
    if (!format || (format->serves & needs)) {
        return STATUS_OK;
    }
    bool is_advised = format->advised & needs;
    error_set(err, "%s%s", is_advised ? ": " : "", is_advised ? format->advice : "");
    const char *after = "";
    for (size_t k = COUNT_OF(NEEDS); k-- > 0;) {
        if (needs & NEEDS[k].need) {
            error_prefix(err, "%s%s", NEEDS[k].description, after);
            after = ", or ";
        }
    }
    error_prefix(err, "%s: this is %s, and the command needs ", path, format->name);
    return STATUS_INPUT;
}

status refuse_by_signature(const char *path, byte_view bytes, unsigned needs, error *err) {
    return refuse_format(format_by_signature(path, bytes), path, needs, err);
}

status refuse_by_appearance(const char *path, byte_view bytes, unsigned needs, error *err) {
    return refuse_format(format_by_appearance(path, bytes), path, needs, err);
}

/* The file is mapped, because a binary STL file is known by its start and its size together. Only
 * the pages of its start are read. */
status refuse_path_by_appearance(const char *path, unsigned needs, error *err) {
    int descriptor = file_is_plain(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0) {
        return STATUS_OK;
    }
    struct stat about;
    size_t size = fstat(descriptor, &about) == 0 ? (size_t)about.st_size : 0;
    void *mapped = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (mapped == MAP_FAILED) {
        return STATUS_OK;
    }
    status outcome =
        refuse_by_appearance(path, (byte_view){.data = mapped, .size = size}, needs, err);
    munmap(mapped, size);
    return outcome;
}

status explain_refusal(status outcome, const char *path, byte_view bytes, unsigned needs,
                       error *err) {
    if (outcome == STATUS_INPUT) {
        (void)refuse_by_appearance(path, bytes, needs, err);
    }
    return outcome;
}
