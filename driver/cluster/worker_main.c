#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "core/cpu_limit.h"
#include "core/pages.h"
#include "driver/cluster/perform.h"
#include "driver/cluster/stop.h"
#include "driver/cluster/worker_process.h"

enum {
    LARGEST_KEPT = 16 << 20, /* a buffer that has grown past this is let go after its task */
    STACK_BYTES =
        8 << 20, /* as a main thread has; under `ulimit -s unlimited` the default is less */
};

typedef struct {
    const job_setup *setup;
    worker_config config;
    atomic_size_t busy_threads;
    atomic_bool is_shared; /* the second thread has had a task, and may still hold memory */
} worker_state;

typedef struct {
    worker_state *shared;
    int channel;
    arena mem;
    device *dev, *cpu;
    watchdog *timer;
    buffer in, out;
} worker_thread;

static void exit_at_cpu_limit(int number) {
    (void)number;
    _exit(WORKER_EXIT_CPU_LIMIT);
}

/* A worker ends with its rank. When memory runs out, the kernel should kill the worker and spare
 * the rank. */
static void become_worker(void) {
    static const char OOM_SCORE_ADJUSTMENT[] = "500";
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, WORKER_NAME);
    stop_forget();
    cpu_limit_handle(exit_at_cpu_limit);
    int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (score >= 0) {
        (void)!write(score, OOM_SCORE_ADJUSTMENT, sizeof OOM_SCORE_ADJUSTMENT - 1);
        close(score);
    }
}

static status receive(worker_thread *self, byte_view *out, error *err) {
    buffer *message;
    TRY(buffer_new(&self->mem, 1, &message, err));
    if (!channel_receive(self->channel, message)) {
        TRY(buffer_check(message, err));
        return FAIL(err, STATUS_SYSTEM, "the rank has gone");
    }
    *out = buffer_view(message);
    return STATUS_OK;
}

static status receive_config(worker_thread *first, const command_line *line, error *err) {
    worker_state *shared = first->shared;
    byte_view message;
    TRY(receive(first, &message, err));
    bytes_get(&message, &shared->config, sizeof shared->config);
    shared->config.request.sharers = &shared->busy_threads;
    if (!shared->setup) {
        job_setup *setup;
        TRY(receive(first, &message, err));
        TRY(NEW(&first->mem, setup, 1, err));
        TRY(setup_unpack(&first->mem, line, message, setup, err));
        shared->setup = setup;
    }
    return STATUS_OK;
}

static status open_devices(worker_thread *self, error *err) {
    device_request request = self->shared->config.request;
    TRY(watchdog_new(&self->mem, &self->timer, err));
    TRY(device_open(&self->mem, &request, &self->dev, err));
    self->cpu = self->dev;
    request.kind = DEVICE_CPU;
    return device_is_gpu(self->dev) ? device_open(&self->mem, &request, &self->cpu, err)
                                    : STATUS_OK;
}

static void trim(buffer *bytes) {
    if (bytes->capacity > LARGEST_KEPT) {
        buffer_free(bytes);
    }
}

/* Polls first, since a thread that waited in a read would also be woken whenever the rank takes a
 * reply. */
static bool next_task(worker_thread *self) {
    poll(&(struct pollfd){.fd = self->channel, .events = POLLIN}, 1, -1);
    return channel_receive(self->channel, &self->in);
}

static void answer_task(worker_thread *self) {
    worker_state *shared = self->shared;
    task given = task_unpack(buffer_view(&self->in));
    error err;
    /* Most single cases never need the second thread, so it opens its device at its first task. */
    if (!self->dev) {
        shared->is_shared = true;
        heap_in_huge_pages();
        if (open_devices(self, &err) != STATUS_OK) {
            reply_pack_text(REPLY_RETRY_SERIALLY, 0, err.message, &self->out);
            return;
        }
    }
    shared->busy_threads++;
    task_perform(shared->setup, given.is_cpu_only ? self->cpu : self->dev, self->timer, &given,
                 &shared->is_shared, &self->out);
    shared->busy_threads--;
}

static void answer_tasks(worker_thread *self) {
    for (bool is_sent = true; is_sent && next_task(self);) {
        answer_task(self);
        trim(&self->in);
        is_sent = !self->out.failed && channel_send(self->channel, buffer_view(&self->out));
        trim(&self->out);
    }
    shutdown(self->channel, SHUT_RDWR);
    buffer_free(&self->in);
    buffer_free(&self->out);
}

static void *run_second_thread(void *given) {
    worker_thread *self = given;
    answer_tasks(self);
    arena_free(&self->mem);
    jobs_leave_thread();
    return NULL;
}

/* On one core without a GPU, a second task would find no idle time to use. */
static bool start_second_thread(const worker_thread *first, worker_thread *second,
                                pthread_t *thread) {
    worker_config *config = &first->shared->config;
    bool is_gpu = device_is_gpu(first->dev);
    pthread_attr_t attributes;
    if (config->one_at_a_time || (!is_gpu && config->request.threads == 1) ||
        pthread_attr_init(&attributes) != 0) {
        return false;
    }
    config->request.kind = is_gpu ? DEVICE_CUDA : DEVICE_CPU;
    bool has_started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                       pthread_create(thread, &attributes, run_second_thread, second) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

static bool send_handshake(const worker_thread *first, size_t threads, status outcome,
                           const error *err) {
    buffer handshake = {0};
    buffer_put_u64(&handshake, outcome);
    buffer_put_u64(&handshake, threads);
    buffer_put_u64(&handshake, outcome == STATUS_OK && device_is_gpu(first->dev));
    buffer_put_text(&handshake, outcome == STATUS_OK ? device_name(first->dev) : err->message);
    bool is_sent = !handshake.failed && channel_send(first->channel, buffer_view(&handshake));
    buffer_free(&handshake);
    return is_sent;
}

void worker_main(const int channels[TASKS_PER_RANK], const command_line *line,
                 const job_setup *loaded) {
    become_worker();
    if (loaded) {
        heap_in_huge_pages();
    }
    worker_state shared = {.setup = loaded};
    worker_thread first = {.shared = &shared, .channel = channels[0]};
    worker_thread second = {.shared = &shared, .channel = channels[1]};
    error err;
    status outcome = receive_config(&first, line, &err);
    outcome = outcome == STATUS_OK ? open_devices(&first, &err) : outcome;
    pthread_t thread;
    bool has_second = outcome == STATUS_OK && start_second_thread(&first, &second, &thread);
    if (send_handshake(&first, 1 + has_second, outcome, &err) && outcome == STATUS_OK) {
        answer_tasks(&first);
    }
    if (has_second) {
        shutdown(second.channel, SHUT_RDWR);
        pthread_join(thread, NULL);
    }
    arena_free(&first.mem);
}
