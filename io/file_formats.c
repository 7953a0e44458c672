#include "io/file_formats.h"

#include <ctype.h>

#include "core/words.h"
#include "io/file.h"
#include "io/mesh_reader.h"

/* The format is decided from this many bytes at the start of a file. */
enum { HEAD_BYTES = 1 << 16 };

enum {
    TABLES = NEEDS_TABLE | NEEDS_POINTS,
    ALL_TEXT = TABLES | NEEDS_MODEL | NEEDS_SYSTEM,
};

#define FOREIGN(name)                                                                              \
    { name, 0, 0, NULL }
#define MESH(name)                                                                                 \
    { name, NEEDS_MESH, NEEDS_POINTS, "write its vertices as a table of x, y and z" }
#define CAD(name)                                                                                  \
    { name, NEEDS_CAD, NEEDS_MESH, "export a mesh from the CAD program" }
#define NATIVE_CAD(name)                                                                           \
    { name, 0, NEEDS_MODEL, "export it from the CAD program" }
#define OTHER_MESH(name)                                                                           \
    { name, 0, NEEDS_MESH, "convert it, with MeshLab or meshio for example" }
#define WORKBOOK(name)                                                                             \
    { name, 0, TABLES, "save its sheet as CSV" }
#define DATA(name)                                                                                 \
    { name, 0, TABLES, "write its columns as CSV, under a header" }
#define ARCHIVE(name)                                                                              \
    { name, 0, ALL_TEXT | NEEDS_HDF5, "unpack it first" }

typedef struct {
    size_t offset;
    const char *mark;
    const char *extensions; /* the file must also have one of these, unless it is NULL */
    file_format format;
} signature;

/* These signatures count only in a binary file, since a table's header could start with PAR1. */
static const signature BINARY_SIGNATURES[] = {
    {0, "PK\3\4", ".xlsx .xlsm .xlsb", WORKBOOK("an Excel workbook (.xlsx)")},
    {0, "PK\3\4", ".ods .numbers", WORKBOOK("a spreadsheet in a zip archive")},
    {0, "PK\3\4", ".docx .odt .pptx", FOREIGN("an office document")},
    {0, "PK\3\4", ".npz", DATA("a zip archive of NumPy arrays (.npz)")},
    {0, "PK\3\4", ".3mf", OTHER_MESH("a 3MF model")},
    {0, "PK\3\4", ".fcstd", NATIVE_CAD("a FreeCAD document")},
    {0, "PK\3\4", ".f3d .f3z", NATIVE_CAD("a Fusion archive")},
    {0, "PK\3\4", NULL, ARCHIVE("a zip archive")},
    {0, "PK\5\6", NULL, FOREIGN("an empty zip archive")},
    {0, "\x1F\x8B", NULL, ARCHIVE("a gzip file")},
    {0, "BZh", NULL, ARCHIVE("a bzip2 file")},
    {0, "\3757zXZ", NULL, ARCHIVE("an xz file")},
    {0, "\x28\xB5\x2F\xFD", NULL, ARCHIVE("a Zstandard file")},
    {0, "7z\xBC\xAF", NULL, ARCHIVE("a 7-Zip archive")},
    {0, "Rar!", NULL, ARCHIVE("a RAR archive")},
    {257, "ustar", NULL, ARCHIVE("a tar archive")},
    {0,
     "\x89HDF\r\n",
     NULL,
     {"an HDF5 file", NEEDS_HDF5, NEEDS_POINTS, "say which dataset has the points, as FILE:/scan"}},
    {0, "MATLAB 7.3", NULL, {"a MATLAB file in HDF5", NEEDS_HDF5, 0, NULL}},
    {0, "MATLAB 5.0 MAT", NULL, DATA("a MATLAB file")},
    {0, "\x93NUMPY", NULL, DATA("a NumPy array (.npy)")},
    {0, "PAR1", NULL, DATA("a Parquet file")},
    {0, "ARROW1", NULL, DATA("an Arrow or Feather file")},
    {0, "SQLite format 3", NULL, DATA("an SQLite database")},
    {0, "CDF\1", NULL, DATA("a netCDF file")},
    {0, "CDF\2", NULL, DATA("a netCDF file")},
    {0, "\x80\x04\x95", NULL, DATA("a Python pickle")},
    {0, "\x80\x05\x95", NULL, DATA("a Python pickle")},
    {0, "LASF", NULL, DATA("a LAS point cloud")},
    {0, "ASTM-E57", NULL, DATA("an E57 point cloud")},
    {0, "\x89PNG", NULL, FOREIGN("a PNG image")},
    {0, "\xFF\xD8\xFF", NULL, FOREIGN("a JPEG image")},
    {0, "GIF8", NULL, FOREIGN("a GIF image")},
    {0, "II*", NULL, FOREIGN("a TIFF image")},
    {0, "\177ELF", NULL, FOREIGN("a program (ELF)")},
    {0, "\xD0\xCF\x11\xE0", ".xls .csv .tsv", WORKBOOK("an Excel workbook (.xls)")},
    {0, "glTF", NULL, OTHER_MESH("a glTF model (.glb)")},
    {0, "Kaydara FBX", NULL, OTHER_MESH("an FBX model")},
    {0, "BLENDER-v", NULL, OTHER_MESH("a Blender file")},
    {0, "V5_CFV2", NULL, NATIVE_CAD("a CATIA V5 file")},
    {0, "3D Geometry File Format", NULL, NATIVE_CAD("a Rhino model (.3dm)")},
    {0, "AC10", NULL, NATIVE_CAD("an AutoCAD drawing (DWG)")},
    {0, "SPLMSSTR", NULL, NATIVE_CAD("a Siemens NX part")},
    {0, "ACIS BinaryFile", NULL, NATIVE_CAD("an ACIS model")},
};

/* The signatures of text formats may follow a byte-order mark and blanks. */
static const signature TEXT_SIGNATURES[] = {
    {0, "ISO-10303-21", NULL, CAD("a STEP model")},
    {72, "S      1", NULL, CAD("an IGES model")},
    {72, "S0000001", NULL, CAD("an IGES model")},
    {0, "%PDF-", NULL, FOREIGN("a PDF document")},
    {0, "{\\rtf", NULL, {"an RTF document", 0, ALL_TEXT, "save it as plain text"}},
    {0,
     "version https://git-lfs",
     NULL,
     {"a Git LFS pointer", 0, ALL_TEXT | NEEDS_HDF5, "fetch the file with 'git lfs pull'"}},
    {0, "**ABCDEFGHIJKLMNOPQRSTUVWXYZ", NULL, NATIVE_CAD("a Parasolid model")},
    {0, "#UGC:", NULL, NATIVE_CAD("a Creo file")},
    {0, "DBRep_DrawableShape", NULL, NATIVE_CAD("an Open CASCADE B-rep")},
    {0, "CASCADE Topology", NULL, NATIVE_CAD("an Open CASCADE B-rep")},
    {0, "0\nSECTION", NULL, NATIVE_CAD("a DXF drawing")},
    {0, "0\r\nSECTION", NULL, NATIVE_CAD("a DXF drawing")},
    {0, "#VRML", NULL, OTHER_MESH("a VRML model")},
    {0, "# vtk DataFile", NULL, OTHER_MESH("a VTK file")},
    {0, "$MeshFormat", NULL, OTHER_MESH("a Gmsh mesh")},
    {0, "# .PCD", NULL, DATA("a PCD point cloud")},
    {0, "<!DOCTYPE html", NULL, FOREIGN("an HTML page")},
    {0, "<!doctype html", NULL, FOREIGN("an HTML page")},
    {0, "<html>\r\n<head>", NULL, FOREIGN("an HTML page")},
    {0, "<html><head>", NULL, FOREIGN("an HTML page")},
    {0, "<", ".dae", OTHER_MESH("a COLLADA model in XML")},
    {0, "<", ".urdf", FOREIGN("a URDF robot in XML")},
    {0, "<VTKFile", NULL, OTHER_MESH("a VTK file in XML")},
    {0, "<?xml", NULL, FOREIGN("an XML file")},
    {0, "{", ".gltf", OTHER_MESH("a glTF model")},
};

/* These formats have no signature, or one that changes from version to version. */
static const signature BINARY_EXTENSIONS[] = {
    {0, "", ".sldprt .sldasm", NATIVE_CAD("a SolidWorks file")},
    {0, "", ".ipt .iam", NATIVE_CAD("an Inventor file")},
    {0, "", ".catpart .catproduct", NATIVE_CAD("a CATIA file")},
    {0, "", ".prt .asm .par .psm", NATIVE_CAD("a native CAD file of NX, Creo or Solid Edge")},
    {0, "", ".x_t .x_b", NATIVE_CAD("a Parasolid model")},
    {0, "", ".sab", NATIVE_CAD("an ACIS model")},
    {0, "", ".jt", NATIVE_CAD("a JT model")},
    {0, "", ".skp", NATIVE_CAD("a SketchUp model")},
    {0, "\xD0\xCF\x11\xE0", NULL, FOREIGN("an OLE file, as of Excel 97 or SolidWorks")},
};

static const signature TEXT_EXTENSIONS[] = {
    {0, "", ".sat", NATIVE_CAD("an ACIS model")},
    {0, "", ".dxf", NATIVE_CAD("a DXF drawing")},
    {0, "", ".phc", {"a polynomial system", NEEDS_SYSTEM, 0, NULL}},
};

static const file_format STL = MESH("an STL mesh");
static const file_format OBJ = MESH("an OBJ mesh");
static const file_format PLY = MESH("a PLY mesh");
static const file_format OFF = MESH("an OFF mesh");
static const file_format EXCEL = WORKBOOK("an Excel workbook (.xlsx)");
static const file_format JSON = {"a JSON file", NEEDS_SPLINES | NEEDS_SYSTEM, 0, NULL};
static const file_format TABLE = {"a table of text", TABLES, ALL_TEXT,
                                  "check the order of the inputs"};
static const file_format WIDE_TEXT = {"text in UTF-32, or in UTF-16 with no byte-order mark", 0,
                                      ALL_TEXT, "save it as UTF-8"};
static const file_format BINARY = FOREIGN("not text, but binary data of an unknown format");

static bool has_mark(byte_view bytes, size_t offset, const char *mark) {
    size_t length = strlen(mark);
    return bytes.size >= offset + length && memcmp(bytes.data + offset, mark, length) == 0;
}

static bool contains(byte_view bytes, const char *text) {
    return bytes.size > 0 && memmem(bytes.data, bytes.size, text, strlen(text)) != NULL;
}

static byte_view head_of(byte_view bytes) {
    bytes.size = MIN(bytes.size, HEAD_BYTES);
    bytes_take(&bytes, has_mark(bytes, 0, "\xEF\xBB\xBF") ? 3 : 0);
    return bytes;
}

static byte_view after_blanks(byte_view text) {
    while (text.size > 0 && isspace((unsigned char)text.data[0])) {
        bytes_take(&text, 1);
    }
    return text;
}

static bool is_control(char c) {
    return (unsigned char)c < ' ' && !isspace((unsigned char)c);
}

static bool is_utf16(byte_view head) {
    bool is_utf32 = head.size >= 4 && head.data[2] == 0 && head.data[3] == 0;
    return (has_mark(head, 0, "\xFF\xFE") || has_mark(head, 0, "\xFE\xFF")) && !is_utf32;
}

/* Text may have a stray control character, such as the Ctrl-Z that ends a DOS file. Compressed
 * data has one in every ten bytes. */
static bool is_binary(byte_view head) {
    size_t controls = 0;
    for (size_t k = 0; k < head.size; k++) {
        controls += is_control(head.data[k]);
    }
    return !is_utf16(head) && controls > 1 && controls > head.size / 32;
}

/* In UTF-16 and UTF-32, half or three quarters of the bytes of plain text are zeros. */
static bool is_wide_text(byte_view head) {
    size_t zeros = 0;
    for (size_t k = 0; k < head.size; k++) {
        zeros += head.data[k] == 0;
        if (head.data[k] != 0 && is_control(head.data[k])) {
            return false;
        }
    }
    return 5 * zeros >= 2 * head.size && 5 * zeros <= 4 * head.size;
}

static const file_format *find_signature(const signature *list, size_t count, const char *path,
                                         byte_view head) {
    const char *extension = strrchr(path, '.');
    byte_view text = after_blanks(head);
    for (const signature *next = list; next < list + count; next++) {
        if (has_mark(next->offset > 0 ? head : text, next->offset, next->mark) &&
            (!next->extensions ||
             (extension && word_is_among(word_of(extension), next->extensions)))) {
            return &next->format;
        }
    }
    return NULL;
}

static bool has_obj_vertices(byte_view head) {
    size_t count = 0;
    for (word_reader words = words_of(head); words.at < words.end; words_skip_line(&words)) {
        count +=
            word_is(word_next(&words), "v") && word_to_real(word_on_line(&words), &(double){0});
    }
    return count >= 3;
}

/* A table may start with the word `solid`, `off` or `v`, so each format needs a second sign. */
static const file_format *mesh_format_of(byte_view head) {
    word_reader words = words_of(head);
    byte_view first = word_next(&words);
    if (word_is(first, "ply") && contains(head, "format ")) {
        return &PLY;
    }
    if (looks_like_off(head) && word_to_integer(word_next(&words), &(int64_t){0}) &&
        word_to_integer(word_on_line(&words), &(int64_t){0})) {
        return &OFF;
    }
    if (word_is(first, "solid") && (contains(head, "outer loop") || contains(head, "OUTER LOOP"))) {
        return &STL;
    }
    bool starts_as_obj = word_is_among(first, "v vn vt o g s mtllib usemtl");
    return starts_as_obj && has_obj_vertices(head) ? &OBJ : NULL;
}

static bool starts_as_json(byte_view head) {
    byte_view text = after_blanks(head);
    if (!has_mark(text, 0, "{") && !has_mark(text, 0, "[")) {
        return false;
    }
    bytes_take(&text, 1);
    text = after_blanks(text);
    return has_mark(text, 0, "\"") || has_mark(text, 0, "{") || has_mark(text, 0, "[");
}

const file_format *format_by_signature(const char *path, byte_view bytes) {
    byte_view head = head_of(bytes);
    /* The title of a binary STL file may start with anything. */
    if (is_exact_binary_stl(bytes)) {
        return &STL;
    }
    const file_format *found = NULL;
    if (is_binary(head) || (head.size > 0 && !is_utf16(head) && memchr(head.data, 0, head.size))) {
        if (has_mark(head, 0, "PK\3\4") && contains(head, "xl/workbook.")) {
            return &EXCEL;
        }
        found = find_signature(BINARY_SIGNATURES, COUNT_OF(BINARY_SIGNATURES), path, head);
    }
    found = found ? found : find_signature(TEXT_SIGNATURES, COUNT_OF(TEXT_SIGNATURES), path, head);
    found = found ? found : mesh_format_of(head);
    return !found && starts_as_json(head) && !is_binary(head) ? &JSON : found;
}

/* Whether the first line is names between separators. An equation has operators, or ends with a
 * semicolon. */
static bool starts_as_table(byte_view head) {
    size_t separators = 0;
    size_t k = 0;
    for (; k < head.size && head.data[k] != '\n' && head.data[k] != '\r'; k++) {
        if (strchr("=+*^{:", head.data[k])) {
            return false;
        }
        separators += strchr(",;\t", head.data[k]) != NULL;
    }
    return separators > 1 && isalpha((unsigned char)head.data[0]) && head.data[k - 1] != ';';
}

const file_format *format_by_appearance(const char *path, byte_view bytes) {
    byte_view head = head_of(bytes);
    const file_format *found = format_by_signature(path, bytes);
    if (found) {
        return found;
    }
    if (is_binary(head)) {
        found = find_signature(BINARY_EXTENSIONS, COUNT_OF(BINARY_EXTENSIONS), path, head);
        return found ? found : is_wide_text(head) ? &WIDE_TEXT : &BINARY;
    }
    if (path_has_extension(path, ".csv") || path_has_extension(path, ".tsv") ||
        starts_as_table(head)) {
        return &TABLE;
    }
    return find_signature(TEXT_EXTENSIONS, COUNT_OF(TEXT_EXTENSIONS), path, head);
}
