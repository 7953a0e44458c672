#include "node/cores.h"

#include "tests/unit/support.h"

TEST(ranks_that_share_cores_split_them) {
    unsetenv("OMP_NUM_THREADS");
    const core_set unbound[] = {{{0xFF}}, {{0xFF}}, {{0xFF}}};
    assert_int_equal(cores_share(unbound, 1, 0), 8);
    assert_int_equal(cores_share(unbound, 2, 1), 4);
    assert_int_equal(cores_share(unbound, 3, 2), 2);
    const core_set by_socket[] = {{{0x3F}}, {{0, 0x3F}}, {{0x3F}}, {{0x3F}}};
    assert_int_equal(cores_share(by_socket, 4, 0), 2);
    assert_int_equal(cores_share(by_socket, 4, 1), 6);
    const core_set crowded[] = {{{1}}, {{1}}};
    assert_int_equal(cores_share(crowded, 2, 0), 1);
}

TEST(omp_num_threads_lowers_the_share_but_does_not_raise_it) {
    const core_set alone = {{0xFF}};
    setenv("OMP_NUM_THREADS", "3", 1);
    assert_int_equal(cores_share(&alone, 1, 0), 3);
    setenv("OMP_NUM_THREADS", "64", 1);
    assert_int_equal(cores_share(&alone, 1, 0), 8);
}

RUN_TESTS(CASE(ranks_that_share_cores_split_them),
          CASE(omp_num_threads_lowers_the_share_but_does_not_raise_it))
