#include "driver/cli/options.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/hash.h"

const job_parameter COMMON[COMMON_OPTIONS] = {
    [OPTION_OUTPUT] =
        {.name = "output",
         .placeholder = "FILE",
         .help = "write .h5 (all), .csv, .png, .vtp, .stl .obj .ply .off (a mesh) or .json"},
    [OPTION_EACH] = {.name = "each",
                     .placeholder = "TABLE",
                     .help = "a batch: one case for each row of a CSV or TSV file"},
    [OPTION_LABEL] = {.name = "label",
                      .placeholder = "NAME",
                      .help = "a table's column of this name is only a label; repeatable"},
    [OPTION_VARY] = {.name = "vary",
                     .placeholder = "NAME=FROM:TO:COUNT",
                     .help = "a batch over a range; several make a grid"},
    [OPTION_SHARD] = {.name = "shard",
                      .placeholder = "I/N",
                      .help = "part I, from 0, of N of the batch; 'sunder merge' joins them"},
    [OPTION_SUMMARY_ONLY] = {.name = "summary-only",
                             .help = "keep each case's scalars, and drop its tables"},
    [OPTION_TIME_LIMIT] = {.name = "time-limit",
                           .placeholder = "TIME",
                           .help =
                               "give up on a case after this much work: seconds, or [D-]HH:MM:SS"},
    [OPTION_FORCE] = {.name = "force",
                      .help = "replace an .h5 file, even one that came from other inputs"},
    [OPTION_PROFILE] = {.name = "profile",
                        .help = "print the time of each stage, on the host and the device"},
    [OPTION_JSON] = {.name = "json", .help = "print one JSON line of scalars for each case"},
    [OPTION_QUIET] = {.name = "quiet", .help = "show no progress"},
    [OPTION_PLOT] = {.name = "plot",
                     .placeholder = "SCALAR[,X[,Y]]",
                     .help = "what the .png of a batch shows, and over what"},
    [OPTION_VIEW] = {.name = "view",
                     .placeholder = "AZIMUTH,ELEVATION",
                     .help = "where the eye of a .png is, in degrees"},
    [OPTION_DEVICE] = {.name = "device",
                       .placeholder = "auto|cpu|cuda",
                       .help = "auto, the default, takes a GPU if there is one"},
    [OPTION_THREADS] = {.name = "threads",
                        .placeholder = "N",
                        .help = "CPU threads for each rank; by default, its share of cores"},
    [OPTION_LANES] = {.name = "lanes",
                      .placeholder = "1|2|4|8",
                      .help = "the widest CPU vectors to use, in doubles"},
    [OPTION_MEMORY] = {.name = "memory",
                       .placeholder = "SIZE",
                       .help = "the most working memory for each rank, such as 500M or 4G"},
    [OPTION_CASE] = {.name = "case", .placeholder = "N", .help = "case N alone, counting from 0"},
    [OPTION_HELP] = {.name = "help", .help = "show this text"},
};

static bool is_called(const job_parameter *known, const char *name, size_t length) {
    return strlen(known->name) == length && strncmp(known->name, name, length) == 0;
}

/* Finds an option of the chosen command, and the list that collects its values. */
static const job_parameter *find_option(command_line *line, const char *name, size_t length,
                                        word_list **values) {
    const command *chosen = line->chosen;
    for (size_t i = 0; i < COMMON_OPTIONS; i++) {
        bool taken = i == OPTION_HELP || (chosen->takes & TAKES(i));
        if (taken && is_called(&COMMON[i], name, length)) {
            *values = &line->common[i];
            return &COMMON[i];
        }
    }
    for (size_t i = 0; chosen->computes && chosen->computes->parameters[i].name; i++) {
        if (is_called(&chosen->computes->parameters[i], name, length)) {
            *values = &line->own[i];
            return &chosen->computes->parameters[i];
        }
    }
    return NULL;
}

static const char *long_form(const char *word) {
    if (strcmp(word, "-o") == 0) {
        return "--output";
    }
    return strcmp(word, "-h") == 0 ? "--help" : word;
}

/* Reads the option at words[*at]. Its value is the next word, even if that starts with a dash, as a
 * negative number does. */
static status parse_option(arena *mem, command_line *line, size_t *at, error *err) {
    const char *given = line->words.at[*at];
    const char *word = long_form(given);
    size_t length = strcspn(word, "=");
    word_list *values = NULL;
    const job_parameter *known =
        word[1] == '-' ? find_option(line, word + 2, length - 2, &values) : NULL;
    if (!known) {
        return FAIL(err, STATUS_INPUT, "%s has no option '%.60s': see 'sunder %s --help'",
                    line->chosen->name, given, line->chosen->name);
    }
    const char *value = word[length] == '=' ? word + length + 1 : NULL;
    if (!known->placeholder) {
        if (value) {
            return FAIL(err, STATUS_INPUT, "--%s takes no value", known->name);
        }
        return PUSH(mem, *values, err, "");
    }
    if (!value && *at + 1 < line->words.count && strncmp(line->words.at[*at + 1], "--", 2) != 0) {
        value = line->words.at[++*at];
    }
    if (!value || value[0] == '\0') {
        return FAIL(err, STATUS_INPUT, "%s needs a value: %s", given, known->placeholder);
    }
    return PUSH(mem, *values, err, value);
}

static status refuse_repeated_options(const command_line *line, error *err) {
    const job *kind = line->chosen->computes;
    for (size_t i = 0; kind && kind->parameters[i].name; i++) {
        const word_list *values = &line->own[i];
        const job_parameter *declared = &kind->parameters[i];
        if (values->count > 1 && declared->placeholder && !parameter_is_list(declared) &&
            !declared->last_option_wins) {
            return FAIL(err, STATUS_INPUT,
                        "--%s is given twice, as '%.60s' and '%.60s': remove one, or make a batch "
                        "with --vary or --each",
                        kind->parameters[i].name, values->at[0], values->at[1]);
        }
    }
    return STATUS_OK;
}

static void report_overridden(const char *name, const word_list *values) {
    for (size_t k = 0; k + 1 < values->count; k++) {
        const char *last = values->at[values->count - 1];
        if (strcmp(values->at[k], last) != 0) {
            (void)fprintf(stderr,
                          "sunder: --%s is given twice, as '%.60s' and '%.60s', and the last one "
                          "counts\n",
                          name, values->at[k], last);
            return;
        }
    }
}

void report_overridden_options(const command_line *line) {
    const job *kind = line->chosen->computes;
    unsigned lists =
        TAKES(OPTION_OUTPUT) | TAKES(OPTION_EACH) | TAKES(OPTION_LABEL) | TAKES(OPTION_VARY);
    for (common_option which = 0; which < COMMON_OPTIONS; which++) {
        if (!(lists & TAKES(which))) {
            report_overridden(COMMON[which].name, &line->common[which]);
        }
    }
    for (size_t p = 0; kind && kind->parameters[p].name; p++) {
        if (kind->parameters[p].last_option_wins) {
            report_overridden(kind->parameters[p].name, &line->own[p]);
        }
    }
}

static status choose_command(const command_list *commands, const char *name, command_line *out,
                             error *err) {
    for (size_t i = 0; i < commands->count; i++) {
        if (strcmp(commands->at[i].name, name) == 0) {
            out->chosen = &commands->at[i];
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_INPUT, "there is no command '%.60s': see 'sunder --help'", name);
}

status parse_command_line(arena *mem, const command_list *commands, char *const *argv,
                          command_line *out, error *err) {
    *out = (command_line){0};
    for (; *argv; argv++) {
        TRY(PUSH(mem, out->words, err, *argv));
    }
    if (out->words.count < 2) {
        return FAIL(err, STATUS_INPUT, "a command is missing: see 'sunder --help'");
    }
    const char *first = long_form(out->words.at[1]);
    out->wants_version = strcmp(first, "--version") == 0;
    out->wants_manual = strcmp(first, "--manual") == 0;
    bool wants_help = strcmp(first, "--help") == 0 || strcmp(first, "help") == 0;
    if (out->wants_version || out->wants_manual || wants_help) {
        TRY(PUSH(mem, out->common[OPTION_HELP], err, ""));
        bool about_one = wants_help && out->words.count > 2;
        return about_one ? choose_command(commands, out->words.at[2], out, err) : STATUS_OK;
    }
    TRY(choose_command(commands, first, out, err));
    const job *kind = out->chosen->computes;
    TRY(NEW(mem, out->own, kind ? parameter_count(kind->parameters) : 0, err));
    bool options_over = false;
    for (size_t at = 2; at < out->words.count; at++) {
        const char *word = out->words.at[at];
        if (options_over || word[0] != '-' || word[1] == '\0') {
            TRY(PUSH(mem, out->operands, err, word));
        } else if (strcmp(word, "--") == 0) {
            options_over = true;
        } else {
            TRY(parse_option(mem, out, &at, err));
        }
    }
    return refuse_repeated_options(out, err);
}

const char *option_value(const command_line *line, common_option which) {
    const word_list *values = &line->common[which];
    return values->count > 0 ? values->at[values->count - 1] : NULL;
}

static uint64_t fold_words(uint64_t digest, const word_list *words) {
    for (size_t w = 0; w < words->count; w++) {
        digest = 3 * digest +
                 hash_bytes((byte_view){.data = words->at[w], .size = strlen(words->at[w])});
    }
    return 3 * digest + 1;
}

uint64_t command_line_digest(const command_line *line) {
    uint64_t digest = fold_words(0, &(word_list){.at = line->words.at + 1, .count = 1});
    digest = fold_words(digest, &line->operands);
    for (size_t i = 0; i < OPTION_JSON; i++) {
        digest = fold_words(digest, &line->common[i]);
    }
    const job *kind = line->chosen->computes;
    for (size_t i = 0; kind && kind->parameters[i].name; i++) {
        digest = fold_words(digest, &line->own[i]);
    }
    return digest;
}

/* As Slurm reads a size: units are powers of 1,024, and a bare number is of megabytes. */
static status parse_size(const char *text, size_t *bytes, error *err) {
    static const char UNITS[] = "KMGT";
    size_t digits = number_length(text);
    const char *rest = text + digits;
    const char *unit = strchr(UNITS, *rest ? toupper((unsigned char)*rest++) : 'M');
    bool ends_well = !*rest || strcasecmp(rest, "B") == 0 || strcasecmp(rest, "iB") == 0;
    double size = digits > 0 && unit && ends_well ? strtod(text, NULL) : 0;
    size = size > 0 ? ldexp(size, 10 * (int)(unit - UNITS + 1)) : 0;
    if (!(size >= 1 && size < 0x1p62)) {
        return FAIL(err, STATUS_INPUT, "--memory: '%.60s' is not a size such as 500M or 4G", text);
    }
    *bytes = (size_t)size;
    return STATUS_OK;
}

status read_device_options(const command_line *line, device_request *out, error *err) {
    static const char *const KINDS[] = {
        [DEVICE_AUTO] = "auto", [DEVICE_CPU] = "cpu", [DEVICE_CUDA] = "cuda"};
    *out = (device_request){.kind = DEVICE_AUTO, .profiles = option_value(line, OPTION_PROFILE)};
    const char *kind = option_value(line, OPTION_DEVICE);
    while (kind && strcmp(kind, KINDS[out->kind]) != 0) {
        if (out->kind == DEVICE_CUDA) {
            return FAIL(err, STATUS_INPUT, "--device: '%.60s' is not auto, cpu or cuda", kind);
        }
        out->kind++;
    }
    const char *threads = option_value(line, OPTION_THREADS);
    if (threads) {
        TRY_AT(number_parse_count(threads, 1, DEVICE_MAX_THREADS, &out->threads, err), err,
               "--threads: ");
    }
    const char *lanes = option_value(line, OPTION_LANES);
    if (lanes && (strlen(lanes) != 1 || !strchr("1248", lanes[0]))) {
        return FAIL(err, STATUS_INPUT, "--lanes: '%.60s' is not 1, 2, 4 or 8", lanes);
    }
    out->lanes = lanes ? (size_t)(lanes[0] - '0') : 0;
    const char *memory = option_value(line, OPTION_MEMORY);
    return memory ? parse_size(memory, &out->memory, err) : STATUS_OK;
}
