/* What io/ must put up with in a host program: the host's own use of HDF5, its threads, and its
 * handling of SIGCHLD. */
#include <hdf5.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#include "io/converter.h"
#include "io/result_file.h"
#include "tests/unit/support.h"

#define NOT_HDF5 "/proc/self/exe"

static herr_t count_error(hid_t stack, void *count) {
    (void)stack;
    ++*(atomic_int *)count;
    return 0;
}

static void *open_wrong_files(void *refusals) {
    for (int round = 0; round < 200; round++) {
        arena mem = {0};
        stored_result stored;
        error err;
        *(atomic_int *)refusals += result_file_open(&mem, NOT_HDF5, &stored, &err) != STATUS_OK;
        arena_free(&mem);
    }
    return NULL;
}

TEST(the_error_printer_of_the_host_sees_only_its_own_errors) {
    atomic_int printed = 0;
    atomic_int refusals = 0;
    H5Eset_auto2(H5E_DEFAULT, count_error, (void *)&printed);
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, open_wrong_files, (void *)&refusals), 0);
    open_wrong_files((void *)&refusals);
    pthread_join(other, NULL);
    assert_int_equal(refusals, 400);
    assert_int_equal(printed, 0);
    assert_true(H5Fopen(NOT_HDF5, H5F_ACC_RDONLY, H5P_DEFAULT) < 0);
    assert_int_equal(printed, 1);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

/* Without Open CASCADE both answers say that there is no converter. */
TEST(the_converter_is_heard_in_a_host_that_ignores_sigchld) {
    conversion_request request = {
        .format = "step", .path = "a.step", .bytes = span_of("ISO-10303-21;\n")};
    buffer notices = {0};
    byte_view model;
    error usual;
    assert_int_equal(converter_run(&f->mem, &request, &notices, &model, &usual), STATUS_INPUT);
    (void)signal(SIGCHLD, SIG_IGN);
    assert_int_equal(converter_run(&f->mem, &request, &notices, &model, &f->err), STATUS_INPUT);
    assert_string_equal(f->err.message, usual.message);
    assert_true(signal(SIGCHLD, SIG_DFL) == SIG_IGN);
}

RUN_TESTS(CASE(the_error_printer_of_the_host_sees_only_its_own_errors),
          CASE(the_converter_is_heard_in_a_host_that_ignores_sigchld))
