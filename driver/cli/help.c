#include <stdio.h>

#include "driver/cli/options.h"

enum { OPTION_COLUMN = 30 };

const exit_meaning EXIT_MEANINGS[] = {
    {0, "every case is ok"},
    {EXIT_NOT_ALL_OK, "some cases are not ok; all are written"},
    {EXIT_BAD_INPUT, "bad usage or input; nothing was computed"},
    {EXIT_BROKE_OFF, "the run broke off; the same command goes on from its finished work"},
    {EXIT_STOPPED, "a signal stopped it; the same command goes on from its finished work"},
    {0, NULL}};

void print_overview_help(const command_list *commands) {
    printf("Sunder: a batch geometry engine, from a laptop to a cluster.\n\n"
           "usage: sunder COMMAND [INPUTS] [OPTIONS]\n"
           "       mpirun -n N sunder COMMAND ...\n"
           "       sunder --version | --manual\n\n"
           "commands:\n");
    for (size_t i = 0; i < commands->count; i++) {
        printf("  %-11s%s\n", commands->at[i].name, commands->at[i].summary);
    }
    printf("\n'sunder COMMAND --help' has its options and examples.\n\nexit status:\n");
    for (const exit_meaning *next = EXIT_MEANINGS; next->meaning; next++) {
        printf("%3d  %s\n", next->code, next->meaning);
    }
}

static void print_option(const job_parameter *shown) {
    int used = printf("  %s--%s %s", shown == &COMMON[OPTION_OUTPUT] ? "-o, " : "", shown->name,
                      shown->placeholder ? shown->placeholder : "");
    printf("%*s%s\n", MAX(OPTION_COLUMN - used, 1), "", shown->help);
}

void print_command_help(const command *chosen) {
    printf("sunder %s: %s.\n\nusage: sunder %s%s [OPTIONS]\n\n%s\noptions:\n", chosen->name,
           chosen->summary, chosen->name, chosen->operands, chosen->details);
    for (size_t i = 0; chosen->computes && chosen->computes->parameters[i].name; i++) {
        print_option(&chosen->computes->parameters[i]);
    }
    for (size_t i = 0; i < COMMON_OPTIONS; i++) {
        if (chosen->takes & TAKES(i)) {
            print_option(&COMMON[i]);
        }
    }
    printf("\nexamples:\n%s", chosen->examples);
}
