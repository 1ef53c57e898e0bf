// NVTX ranges, which profilers show on either device. Without one attached they cost a few
// nanoseconds.
#pragma once

#include <cstdint>

namespace ejecta::exec {

class Ranges {
public:
    Ranges() = default;
    Ranges(const Ranges&) = delete;
    Ranges& operator=(const Ranges&) = delete;
    ~Ranges() { capture(false); }

    /// False if NVTX's headers were missing from the build, and then none of this does anything.
    [[nodiscard]] static bool are_built();

    void set_next_step(std::int64_t step) { next_step_ = step; }
    /// The range `step`, whose payload is the number of the first of its steps.
    void open_step(std::int64_t particles, std::int64_t steps);
    /// Its payload is the number of particles in the last step that was opened.
    void open(const char* name) const;
    static void close() noexcept;
    /// Begins or ends the range `capture`.
    void capture(bool on) noexcept;

private:
    std::int64_t next_step_ = 1;
    std::int64_t particles_ = 0;
    std::uint64_t capture_ = 0;
    bool is_capturing_ = false;
};

}  // namespace ejecta::exec
