#include "node/cpu/thread_pool.h"

#include <assert.h>
#include <limits.h>
#include <link.h>
#include <linux/futex.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    /* Kernels do not recurse, and the deepest needs about 20 KB of stack. The default stack is
     * `ulimit -s`, which would take 8 MB or more of address space for each thread. */
    KERNEL_STACK_BYTES = 128 << 10,
    /* Some tens of microseconds, which bridges the gap between launches that follow each other. A
     * spin of milliseconds burns a core during serial work, and makes a run many times slower as
     * soon as another program wants that core. */
    SPINS_BEFORE_SLEEP = 1000,
};

/* The value of `tickets` that tells the helpers to end. */
#define POOL_CLOSED UINT_MAX

/* A counter that threads can sleep on. It has a cache line to itself. */
typedef struct {
    atomic_uint value;
    atomic_uint sleepers;
    char padding[56];
} futex_counter;

struct thread_pool {
    futex_counter tickets;    /* calls of `work` that no helper has claimed yet */
    futex_counter unfinished; /* calls of `work` by helpers, claimed or not, that have not ended */
    thread_work *work;
    void *shared;
    size_t stack_bytes;
    pid_t process; /* in which the helpers run */
    pthread_t *threads;
    size_t started, capacity;
};

/* Returns the first other value that the counter is seen to have. */
static unsigned wait_while_equal(futex_counter *counter, unsigned value) {
    for (size_t spins = 0;; spins++) {
        unsigned seen = counter->value;
        if (seen != value) {
            return seen;
        }
        if (spins >= SPINS_BEFORE_SLEEP) {
            counter->sleepers++;
            syscall(SYS_futex, &counter->value, FUTEX_WAIT_PRIVATE, value, NULL, NULL, 0);
            counter->sleepers--;
        }
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
    }
}

/* Call it after changing the value. A thread that is not yet counted as a sleeper then finds the
 * new value in FUTEX_WAIT, and does not sleep. */
static void wake(futex_counter *counter, size_t threads) {
    if (counter->sleepers > 0) {
        syscall(SYS_futex, &counter->value, FUTEX_WAKE_PRIVATE, (int)threads, NULL, NULL, 0);
    }
}

static void *run_helper(void *given) {
    thread_pool *helpers = given;
    for (;;) {
        unsigned ticket = wait_while_equal(&helpers->tickets, 0);
        if (ticket == POOL_CLOSED) {
            return NULL;
        }
        if (atomic_compare_exchange_strong(&helpers->tickets.value, &ticket, ticket - 1)) {
            helpers->work(helpers->shared, ticket);
            if (--helpers->unfinished.value == 0) {
                wake(&helpers->unfinished, 1);
            }
        }
    }
}

static int add_thread_local_bytes(struct dl_phdr_info *object, size_t size, void *total) {
    (void)size;
    for (size_t h = 0; h < object->dlpi_phnum; h++) {
        if (object->dlpi_phdr[h].p_type == PT_TLS) {
            *(size_t *)total += object->dlpi_phdr[h].p_memsz + object->dlpi_phdr[h].p_align;
        }
    }
    return 0;
}

/* A new thread inherits the mask. Faults stay unblocked, so that a handler can report a crash. */
static void block_asynchronous_signals(sigset_t *before) {
    static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        sigdelset(&blocked, FAULTS[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}

static void start_helpers(thread_pool *helpers, size_t wanted) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return;
    }
    /* glibc takes the thread-local variables of all libraries from a thread's stack. */
    size_t stack_bytes = KERNEL_STACK_BYTES;
    dl_iterate_phdr(add_thread_local_bytes, &stack_bytes);
    pthread_attr_setstacksize(&attributes, MAX(stack_bytes, helpers->stack_bytes));
    sigset_t before;
    block_asynchronous_signals(&before);
    while (helpers->started < wanted && pthread_create(&helpers->threads[helpers->started],
                                                       &attributes, run_helper, helpers) == 0) {
        helpers->started++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

/* fork() copies only the thread that calls it. */
static void forget_helpers_of_parent(thread_pool *helpers) {
    pid_t process = getpid();
    if (helpers->process != process) {
        helpers->process = process;
        helpers->started = 0;
        helpers->tickets.sleepers = 0;
    }
}

void thread_pool_run(thread_pool *helpers, size_t threads, thread_work *work, void *shared) {
    assert(threads >= 1 && threads - 1 <= helpers->capacity);
    if (threads == 1) {
        work(shared, 0);
        return;
    }
    forget_helpers_of_parent(helpers);
    if (helpers->started < threads - 1) {
        start_helpers(helpers, threads - 1);
    }
    unsigned tickets = (unsigned)MIN(helpers->started, threads - 1);
    helpers->work = work;
    helpers->shared = shared;
    helpers->unfinished.value = tickets;
    helpers->tickets.value = tickets;
    wake(&helpers->tickets, tickets);
    work(shared, 0);
    /* No items are left, so a helper that has not woken yet need not be waited for. */
    unsigned unclaimed = atomic_exchange(&helpers->tickets.value, 0);
    unsigned left = atomic_fetch_sub(&helpers->unfinished.value, unclaimed) - unclaimed;
    while (left > 0) {
        left = wait_while_equal(&helpers->unfinished, left);
    }
}

static void end_helpers(void *given) {
    thread_pool *helpers = given;
    if (helpers->started == 0) {
        return;
    }
    forget_helpers_of_parent(helpers);
    helpers->tickets.value = POOL_CLOSED;
    wake(&helpers->tickets, helpers->started);
    for (size_t t = 0; t < helpers->started; t++) {
        pthread_join(helpers->threads[t], NULL);
    }
}

status thread_pool_new(arena *mem, size_t threads, size_t stack_bytes, thread_pool **out,
                       error *err) {
    pthread_t *handles;
    TRY(NEW(mem, handles, threads, err));
    TRY(NEW_OWNING(mem, *out, 1, end_helpers, err));
    (*out)->threads = handles;
    (*out)->capacity = threads - 1;
    (*out)->stack_bytes = stack_bytes;
    return STATUS_OK;
}
