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
#include "driver/cluster/channel.h"
#include "driver/cluster/engine.h"
#include "driver/cluster/perform.h"
#include "driver/cluster/stop.h"

enum {
    LARGEST_KEPT = 16 << 20, /* a buffer that has grown past this is let go after its task */
    STACK_BYTES = 8 << 20, /* what a main thread has; under `ulimit -s unlimited` others get less */
};

typedef struct {
    const job_setup *setup;
    engine_orders orders;
    atomic_size_t busy_hands;
    atomic_bool is_crowded; /* the second hand has had a task, and may still hold its memory */
} engine_state;

typedef struct {
    engine_state *shared;
    int channel;
    arena mem;
    device *dev, *cpu;
    watchdog *timer;
    buffer in, out;
} hand;

static void exit_at_cpu_limit(int number) {
    (void)number;
    _exit(ENGINE_EXIT_CPU_LIMIT);
}

/* An engine ends with its rank. When memory runs out, the kernel should pick it before that. */
static void become_engine(void) {
    static const char EAGERNESS_TO_BE_KILLED[] = "500";
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, ENGINE_NAME);
    stop_forget();
    cpu_limit_handle(exit_at_cpu_limit);
    int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (score >= 0) {
        (void)!write(score, EAGERNESS_TO_BE_KILLED, sizeof EAGERNESS_TO_BE_KILLED - 1);
        close(score);
    }
}

static status receive(hand *self, byte_view *out, error *err) {
    buffer *message;
    TRY(buffer_new(&self->mem, 1, &message, err));
    if (!channel_receive(self->channel, message)) {
        TRY(buffer_check(message, err));
        return FAIL(err, STATUS_SYSTEM, "the rank has gone");
    }
    *out = buffer_view(message);
    return STATUS_OK;
}

static status take_orders(hand *first, const command_line *line, error *err) {
    engine_state *shared = first->shared;
    byte_view message;
    TRY(receive(first, &message, err));
    bytes_get(&message, &shared->orders, sizeof shared->orders);
    shared->orders.request.sharers = &shared->busy_hands;
    if (!shared->setup) {
        job_setup *setup;
        TRY(receive(first, &message, err));
        TRY(NEW(&first->mem, setup, 1, err));
        TRY(setup_unpack(&first->mem, line, message, setup, err));
        shared->setup = setup;
    }
    return STATUS_OK;
}

static status equip(hand *self, error *err) {
    device_request request = self->shared->orders.request;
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

/* One that waited in a read would also be woken whenever the rank takes a reply. */
static bool next_task(hand *self) {
    poll(&(struct pollfd){self->channel, .events = POLLIN}, 1, -1);
    return channel_receive(self->channel, &self->in);
}

static void answer_task(hand *self) {
    engine_state *shared = self->shared;
    task given = task_unpack(buffer_view(&self->in));
    error err;
    /* Most single cases never need the second hand, so it takes nothing before its first task. */
    if (!self->dev) {
        shared->is_crowded = true;
        heap_in_huge_pages();
        if (equip(self, &err) != STATUS_OK) {
            reply_pack_text(REPLY_RETRY_SERIALLY, 0, err.message, &self->out);
            return;
        }
    }
    shared->busy_hands++;
    task_perform(shared->setup, given.is_cpu_only ? self->cpu : self->dev, self->timer, &given,
                 &shared->is_crowded, &self->out);
    shared->busy_hands--;
}

static void answer_tasks(hand *self) {
    for (bool is_heard = true; is_heard && next_task(self);) {
        answer_task(self);
        trim(&self->in);
        is_heard = !self->out.failed && channel_send(self->channel, buffer_view(&self->out));
        trim(&self->out);
    }
    shutdown(self->channel, SHUT_RDWR);
    buffer_free(&self->in);
    buffer_free(&self->out);
}

static void *run_second_hand(void *given) {
    hand *self = given;
    answer_tasks(self);
    arena_free(&self->mem);
    jobs_leave_thread();
    return NULL;
}

/* On one core, a second task would have nothing to fill. */
static bool start_second_hand(const hand *first, hand *second, pthread_t *thread) {
    engine_orders *orders = &first->shared->orders;
    bool is_gpu = device_is_gpu(first->dev);
    pthread_attr_t attributes;
    if (orders->one_at_a_time || (!is_gpu && orders->request.threads == 1) ||
        pthread_attr_init(&attributes) != 0) {
        return false;
    }
    orders->request.kind = is_gpu ? DEVICE_CUDA : DEVICE_CPU;
    bool has_started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                       pthread_create(thread, &attributes, run_second_hand, second) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

static bool greet(const hand *first, size_t hands, status outcome, const error *err) {
    buffer greeting = {0};
    buffer_put_u64(&greeting, outcome);
    buffer_put_u64(&greeting, hands);
    buffer_put_u64(&greeting, outcome == STATUS_OK && device_is_gpu(first->dev));
    buffer_put_text(&greeting, outcome == STATUS_OK ? device_name(first->dev) : err->message);
    bool is_sent = !greeting.failed && channel_send(first->channel, buffer_view(&greeting));
    buffer_free(&greeting);
    return is_sent;
}

void engine_main(const int channels[TASKS_PER_RANK], const command_line *line,
                 const job_setup *loaded) {
    become_engine();
    if (loaded) {
        heap_in_huge_pages();
    }
    engine_state shared = {.setup = loaded};
    hand first = {&shared, .channel = channels[0]};
    hand second = {&shared, .channel = channels[1]};
    error err;
    status outcome = take_orders(&first, line, &err);
    outcome = outcome == STATUS_OK ? equip(&first, &err) : outcome;
    pthread_t thread;
    bool has_second = outcome == STATUS_OK && start_second_hand(&first, &second, &thread);
    if (greet(&first, 1 + has_second, outcome, &err) && outcome == STATUS_OK) {
        answer_tasks(&first);
    }
    if (has_second) {
        shutdown(second.channel, SHUT_RDWR);
        pthread_join(thread, NULL);
    }
    arena_free(&first.mem);
}
