#include "sweep/jobs.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <thread>

#include "ejecta/error.hpp"
#include "run/arguments.hpp"

namespace ejecta::sweep {
namespace {

// This still reaches the same code when a new build has replaced the file.
constexpr const char* kOwnCode = "/proc/self/exe";

}  // namespace

std::string this_program() { return std::filesystem::read_symlink(kOwnCode); }

bool stop_with_parent(pid_t parent) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    return getppid() == parent;
}

Jobs::~Jobs() {
    stop_all();
    for (const Slot& slot : slots_) {
        if (slot.process != 0) waitpid(slot.process, nullptr, 0);
    }
}

std::optional<int> Jobs::free_slot() const {
    const auto found = std::find_if(slots_.begin(), slots_.end(),
                                    [](const Slot& slot) { return slot.process == 0; });
    return found == slots_.end() ? std::nullopt
                                 : std::optional(static_cast<int>(found - slots_.begin()));
}

bool Jobs::idle() const {
    return std::all_of(slots_.begin(), slots_.end(),
                       [](const Slot& slot) { return slot.process == 0; });
}

void Jobs::start(int slot, std::size_t index, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), this_program());
    std::vector<char*> pointers = run::pointers_to(arguments);
    pid_t process = 0;
    if (const int error =
            posix_spawn(&process, kOwnCode, nullptr, nullptr, pointers.data(), environ);
        error != 0) {
        throw Error(fmt::format("cannot start a process: {}; use fewer --jobs",
                                std::generic_category().message(error)));
    }
    slots_[slot] = {process, index};
}

void Jobs::stop_all() const {
    for (const Slot& slot : slots_) {
        if (slot.process != 0) kill(slot.process, SIGTERM);
    }
}

std::optional<Ended> Jobs::poll() {
    for (Slot& slot : slots_) {
        int how = 0;
        if (slot.process == 0 || waitpid(slot.process, &how, WNOHANG) == 0) continue;
        slot.process = 0;
        if (WIFSIGNALED(how)) return Ended{slot.index, std::nullopt, WTERMSIG(how)};
        return Ended{slot.index, WEXITSTATUS(how), 0};
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return std::nullopt;
}

}  // namespace ejecta::sweep
