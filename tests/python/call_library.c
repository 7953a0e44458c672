/* Runs a command through sunder.h alone and saves its result, for test_same_bits.py.
 *
 *     call-library OUTPUT COMMAND [WORD OPERAND OPERAND]...
 *
 * Each word is one call of the library. Its operands are texts, or files of raw numbers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunder.h>

enum { MOST_MODELS = 12, MOST_NUMBERS = 4096 };

static void check(sunder_status status) {
    if (status != SUNDER_OK) {
        (void)fprintf(stderr, "%s\n", sunder_error_message());
        exit(EXIT_FAILURE);
    }
}

/* Returns the count of 8-byte numbers. */
static size_t read_numbers(const char *path, void *out) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        abort();
    }
    size_t count = fread(out, sizeof(double), MOST_NUMBERS, file);
    (void)fclose(file);
    return count;
}

static sunder_model *model_of(const char *word, const char *first, const char *second) {
    static double numbers[MOST_NUMBERS];
    static int64_t indices[MOST_NUMBERS];
    sunder_model *model = NULL;
    if (strcmp(word, "file") == 0) {
        check(sunder_model_from_file(first, &model));
    } else if (strcmp(word, "text") == 0) {
        check(sunder_model_from_text(NULL, first, &model));
    } else if (strcmp(word, "mesh") == 0) {
        check(sunder_model_from_mesh(NULL, numbers, read_numbers(first, numbers) / 3, indices,
                                     read_numbers(second, indices) / 3, &model));
    } else if (strcmp(word, "points") == 0) {
        check(sunder_model_from_points(NULL, numbers, read_numbers(first, numbers) / 3, &model));
    } else if (strcmp(word, "poses") == 0) {
        check(sunder_model_from_poses(NULL, numbers, read_numbers(first, numbers) / 6, 6, &model));
    }
    return model;
}

static void add_argument(sunder_arguments *to, const char *word, const char *name,
                         const char *value) {
    static double numbers[MOST_NUMBERS];
    if (strcmp(word, "set") == 0) {
        sunder_set_text(to, name, value);
    } else if (strcmp(word, "numbers") == 0) {
        sunder_each_number(to, name, numbers, read_numbers(value, numbers), 1);
    } else if (strcmp(word, "vectors") == 0) {
        sunder_each_number(to, name, numbers, read_numbers(value, numbers) / 3, 3);
    } else {
        abort();
    }
}

int main(int count, char **words) {
    sunder_context *context;
    sunder_arguments *arguments;
    sunder_result *result;
    sunder_model *models[MOST_MODELS];
    size_t model_count = 0;
    check(sunder_context_new(&(sunder_context_options){.device = SUNDER_DEVICE_CPU}, &context));
    check(sunder_arguments_new(&arguments));
    for (int w = 3; w + 2 < count && model_count < MOST_MODELS; w += 3) {
        models[model_count] = model_of(words[w], words[w + 1], words[w + 2]);
        if (models[model_count]) {
            model_count++;
        } else {
            add_argument(arguments, words[w], words[w + 1], words[w + 2]);
        }
    }
    check(sunder_run(context, words[2], (const sunder_model *const *)models, model_count, arguments,
                     &result));
    check(sunder_result_save(result, words[1]));
    sunder_result_free(result);
    while (model_count > 0) {
        sunder_model_free(models[--model_count]);
    }
    sunder_arguments_free(arguments);
    sunder_context_free(context);
    return 0;
}
