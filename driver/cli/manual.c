/* The manual page, in roff. It is made from what --help prints, so the two cannot part. */
#include <stdio.h>
#include <string.h>

#include "driver/cli/options.h"

/* A line must not start as a request does, and a hyphen in an option is a minus sign. */
static void print_text(const char *text) {
    for (bool starts_line = true; *text; starts_line = *text++ == '\n') {
        printf("%s", starts_line && strchr(".'", *text) ? "\\&" : "");
        if (*text == '-' || *text == '\\' || *text == '\'') {
            printf("%s", *text == '-' ? "\\-" : *text == '\\' ? "\\e" : "\\(aq");
        } else {
            printf("%s%c", starts_line && *text == '\n' ? ".PP" : "", *text);
        }
    }
}

static void print_option(const job_parameter *shown) {
    printf(".TP\n\\fB%s\\-\\-", shown == &COMMON[OPTION_OUTPUT] ? "\\-o, " : "");
    print_text(shown->name);
    printf("\\fR \\fI");
    print_text(shown->placeholder ? shown->placeholder : "");
    printf("\\fR\n");
    print_text(shown->help);
    printf("\n");
}

static void print_command(const command *shown) {
    printf(".SS \"sunder %s", shown->name);
    print_text(shown->operands);
    printf("\"\nTo ");
    print_text(shown->summary);
    printf(".\n.PP\n");
    print_text(shown->details);
    for (size_t i = 0; shown->computes && shown->computes->parameters[i].name; i++) {
        print_option(&shown->computes->parameters[i]);
    }
    printf(".PP\n.EX\n");
    print_text(shown->examples);
    printf(".EE\n");
}

void print_manual_page(const command_list *commands) {
    printf(".TH SUNDER 1 \"\" \"Sunder %s\"\n.ad l\n.SH NAME\nsunder \\- a batch geometry engine\n"
           ".SH SYNOPSIS\n[\\fBmpirun \\-n\\fR \\fIN\\fR] \\fBsunder\\fR \\fICOMMAND\\fR "
           "[\\fIINPUTS\\fR] [\\fIOPTIONS\\fR]\n.SH COMMANDS\n",
           SUNDER_VERSION);
    for (size_t i = 0; i < commands->count; i++) {
        print_command(&commands->at[i]);
    }
    printf(".SH OPTIONS\n\\fBsunder\\fR \\fICOMMAND\\fR \\fB\\-\\-help\\fR lists those that a "
           "command takes.\n");
    for (size_t i = 0; i < COMMON_OPTIONS; i++) {
        print_option(&COMMON[i]);
    }
    printf(".SH EXIT STATUS\n");
    for (const exit_meaning *next = EXIT_MEANINGS; next->meaning; next++) {
        printf(".TP\n.B %d\n%s\n", next->code, next->meaning);
    }
    printf(".SH SEE ALSO\n.BR mpirun (1),\n.BR sbatch (1),\nand the manual in share/doc/sunder.\n");
}
