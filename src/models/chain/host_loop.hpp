#pragma once

#include <exception>
#include <functional>
#include <mutex>

#include "exec/cpu/cpu.hpp"

namespace ejecta {

/// The threads that host work beside this device may use; zero is all.
[[nodiscard]] inline int host_threads(const exec::Device& device) {
    const auto* cpu = dynamic_cast<const exec::Cpu*>(&device);
    return cpu != nullptr ? cpu->threads() : 0;
}

/// Calls `work(begin, end)` for stretches that cover the count. If any throw, the exception of the
/// earliest is passed on, so that a message does not depend on the threads.
inline void host_loop(int threads, Index count, const std::function<void(Index, Index)>& work,
                      Index grain = 256) {
    std::mutex guard;
    std::exception_ptr failure;
    Index earliest = count;
    exec::Cpu(threads).parallel("host", count, grain, [&](Index begin, Index end) {
        try {
            work(begin, end);
        } catch (...) {
            const std::lock_guard lock(guard);
            if (begin < earliest) failure = std::current_exception();
            earliest = std::min(earliest, begin);
        }
    });
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ejecta
