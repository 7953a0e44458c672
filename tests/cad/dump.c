/* Prints a model as JSON, as every rank would parse it, for tests/cli/test_cad_reader.py.
 *
 *     brep-dump FILE [CONVERTED]     CONVERTED gets the bytes that a run would hash */
#include <stdio.h>

#include "io/geomdl.h"
#include "io/model_file.h"

static const char *comma(size_t index) {
    return index > 0 ? ", " : "";
}

static void print_face(brep_face *face) {
    printf("{\"is_reversed\": %d, \"gap\": %.17g, \"surface\": ", face->is_reversed, face->gap);
    geomdl_write(stdout, 2, &(nurbs_list){.at = &face->surface, .count = 1});
    printf(", \"loops\": [");
    for (size_t l = 0; l < face->loops.count; l++) {
        printf("%s", comma(l));
        geomdl_write(stdout, 1, &face->loops.at[l]);
    }
    printf("]}");
}

static void print_part(const brep_part *part) {
    printf("{\"body\": %zu, \"name\": \"", part->body);
    for (const char *next = part->name; *next; next++) {
        printf("%s%c", *next == '"' || *next == '\\' ? "\\" : "", *next);
    }
    printf("\", \"placed\": [");
    for (size_t r = 0; r < 4; r++) {
        vec3 row = r < 3 ? part->placed.turn.row[r] : part->placed.shift;
        printf("%s[%.17g, %.17g, %.17g]", comma(r), row.x, row.y, row.z);
    }
    printf("]}");
}

static void print_model(const brep *model) {
    printf("{\"bodies\": [");
    for (size_t b = 0; b < model->bodies.count; b++) {
        const brep_body *body = &model->bodies.at[b];
        printf("%s{\"is_solid\": %d, \"faces\": [", comma(b), body->is_solid);
        for (size_t f = 0; f < body->faces.count; f++) {
            printf("%s", comma(f));
            print_face(&body->faces.at[f]);
        }
        printf("]}");
    }
    printf("], \"parts\": [");
    for (size_t p = 0; p < model->parts.count; p++) {
        printf("%s", comma(p));
        print_part(&model->parts.at[p]);
    }
    printf("]}\n");
}

static status save(const char *path, byte_view bytes, error *err) {
    FILE *file = fopen(path, "wb");
    bool is_written = file && fwrite(bytes.data, 1, bytes.size, file) == bytes.size;
    return file && fclose(file) == 0 && is_written ? STATUS_OK
                                                   : FAIL(err, STATUS_SYSTEM, "cannot write");
}

static status dump(arena *mem, const char *path, const char *converted, error *err) {
    buffer *notices;
    byte_view bytes;
    parsed_model loaded;
    TRY(buffer_new(mem, 1, &notices, err));
    TRY(model_file_read(mem, path, notices, &bytes, err));
    (void)fputs(buffer_view(notices).data, stderr);
    TRY(model_parse(mem, path, bytes, NEEDS_MODEL, &loaded, err));
    if (loaded.kind == MODEL_IS_MESH) {
        return FAIL(err, STATUS_INPUT, "%s: this is left to the readers of meshes", path);
    }
    TRY(converted ? save(converted, bytes, err) : STATUS_OK);
    TRY(model_splines_to_brep(mem, path, &loaded, err));
    print_model(&loaded.faces);
    return STATUS_OK;
}

int main(int count, char **words) {
    arena mem = {0};
    error err = {"usage: brep-dump FILE [CONVERTED]"};
    status outcome = count > 1 ? dump(&mem, words[1], words[2], &err) : STATUS_INPUT;
    arena_free(&mem);
    if (outcome != STATUS_OK) {
        (void)fprintf(stderr, "%s\n", err.message);
    }
    return outcome == STATUS_OK ? 0 : 2;
}
