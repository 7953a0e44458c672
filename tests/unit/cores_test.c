#include "node/cores.h"

#include "driver/cluster/communicator.h"
#include "driver/cluster/launcher.h"
#include "tests/unit/support.h"

TEST(ranks_that_share_cores_split_them) {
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
    unsetenv("SLURM_CPUS_ON_NODE");
    unsetenv("SLURM_CPUS_PER_TASK");
    setenv("OMP_NUM_THREADS", "1", 1);
    assert_int_equal(communicator_of_one_rank().threads, 1);
    setenv("OMP_NUM_THREADS", "100000", 1);
    assert_int_equal(communicator_of_one_rank().threads, cores_available());
}

TEST(omp_stacksize_is_in_kilobytes_unless_it_has_a_unit) {
    setenv("OMP_STACKSIZE", "512", 1);
    assert_int_equal(launcher_stack_bytes(), 512 << 10);
    setenv("OMP_STACKSIZE", "3 m", 1);
    assert_int_equal(launcher_stack_bytes(), 3 << 20);
    unsetenv("OMP_STACKSIZE");
    assert_int_equal(launcher_stack_bytes(), 0);
}

RUN_TESTS(CASE(ranks_that_share_cores_split_them),
          CASE(omp_num_threads_lowers_the_share_but_does_not_raise_it),
          CASE(omp_stacksize_is_in_kilobytes_unless_it_has_a_unit))
