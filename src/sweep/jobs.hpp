// Each point runs in a process of its own, so that one that crashes takes no other with it.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace ejecta::sweep {

[[nodiscard]] std::string this_program();

/// Asks for SIGTERM when that process ends, however it does. Returns false if it has already.
[[nodiscard]] bool stop_with_parent(pid_t parent);

struct Ended {
    std::size_t index;
    std::optional<int> status;  ///< none if a signal killed it
    int signal;
};

/// Copies of this program, at most one in each slot.
class Jobs {
public:
    explicit Jobs(int slots) : slots_(slots) {}
    Jobs(const Jobs&) = delete;
    Jobs& operator=(const Jobs&) = delete;
    /// Stops and waits for any that are left.
    ~Jobs();

    [[nodiscard]] std::optional<int> free_slot() const;
    [[nodiscard]] bool idle() const;
    void start(int slot, std::size_t index, std::vector<std::string> arguments);
    /// Asks each to write a checkpoint and stop.
    void stop_all() const;
    /// One that has ended, or nothing after a short wait.
    [[nodiscard]] std::optional<Ended> poll();

private:
    struct Slot {
        pid_t process = 0;
        std::size_t index = 0;
    };

    std::vector<Slot> slots_;
};

}  // namespace ejecta::sweep
