#pragma once

#include <cstdint>

#include "modelling/archive.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// Counts the doublings of the grid, and stops a run in which they feed on themselves.
class GridChanges {
public:
    [[nodiscard]] std::int64_t count() const { return count_; }

    /// Before the grid of `problem` doubles. Throws RunFailure if this is the second doubling in a
    /// row to come sooner than any wave could have crossed the new cells.
    void note(const Problem& problem, std::int64_t step);

    void keep(Archive& archive);

private:
    std::int64_t count_ = 0;
    std::int64_t last_step_ = 0;
    std::int64_t hasty_ = 0;  ///< in a row
};

}  // namespace ejecta::pic
