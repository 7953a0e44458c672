/* The program that converts STEP and IGES for sunder: see io/occt/protocol.h. */
#include <csignal>
#include <cstdio>
#include <new>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <Standard_OutOfMemory.hxx>

#include "io/occt/assembly.h"
#include "io/occt/protocol.h"

namespace {

/* Open CASCADE can loop for ever on a damaged file. Sound ones take about a second a megabyte. */
constexpr rlim_t LEAST_SECONDS = 300, BYTES_PER_SECOND = 10000;

/* Makes this process end with its parent or when its time is up, and leave no core file. */
void bound_own_life() {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    rlimit no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    struct stat input = {};
    rlimit time = {};
    if (fstat(STDIN_FILENO, &input) == 0 && getrlimit(RLIMIT_CPU, &time) == 0) {
        rlim_t allowed = LEAST_SECONDS + static_cast<rlim_t>(input.st_size) / BYTES_PER_SECOND;
        time.rlim_cur = std::min(time.rlim_cur, allowed);
        setrlimit(RLIMIT_CPU, &time);
    }
}

std::string answer_for(const std::string &format, const std::string &path, conversion rules) {
    std::string why;
    try {
        source file = format == "step" ? read_step(path) : read_iges();
        model whole = assemble(file, rules);
        return '\0' + file.notices + '\0' + bytes_of(whole, rules);
    } catch (const refusal &failure) {
        why = failure.what();
    } catch (const Standard_OutOfMemory &) {
        _exit(CONVERTER_LACKS_MEMORY);
    } catch (const std::bad_alloc &) {
        _exit(CONVERTER_LACKS_MEMORY);
    } catch (const Standard_Failure &failure) {
        why = "Open CASCADE cannot read it: " + description_of(failure);
    } catch (const std::exception &failure) {
        why = std::string("it cannot be converted: ") + failure.what();
    }
    return why + '\0';
}

} // namespace

int main(int count, char **words) {
    bool is_old = count == 4 && std::string(words[3]) == AS_RELEASE_0_2_WORD;
    FILE *out = count == 3 || is_old ? fdopen(ANSWER_DESCRIPTOR, "w") : nullptr;
    if (!out) {
        (void)fputs(CONVERTER_NAME " is run by sunder, to read STEP and IGES files.\n", stderr);
        return 2;
    }
    bound_own_life();
    /* Open CASCADE catches most failures and goes on without the entity. */
    std::set_new_handler([] { _exit(CONVERTER_LACKS_MEMORY); });
    std::string answer =
        answer_for(words[1], words[2], is_old ? conversion::AS_RELEASE_0_2 : conversion::CURRENT);
    bool is_written = fwrite(answer.data(), 1, answer.size(), out) == answer.size();
    /* Open CASCADE's globals take long to destroy. */
    _exit(fclose(out) == 0 && is_written ? 0 : 1);
}
