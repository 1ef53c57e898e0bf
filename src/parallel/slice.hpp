#pragma once

#include <cstddef>
#include <vector>

namespace ejecta {

/// The stretches of a long array that one process holds, one after another in its own array.
struct Portion {
    struct Stretch {
        std::size_t first;
        std::size_t count;
    };

    std::size_t whole = 0;
    std::vector<Stretch> stretches;
    bool is_part = true;  ///< or else every process has the whole

    [[nodiscard]] std::size_t count() const {
        std::size_t total = 0;
        for (const Stretch& stretch : stretches) total += stretch.count;
        return total;
    }

    [[nodiscard]] Portion times(std::size_t width) const {
        Portion scaled{whole * width, stretches, is_part};
        for (Stretch& stretch : scaled.stretches)
            stretch = {stretch.first * width, stretch.count * width};
        return scaled;
    }
};

}  // namespace ejecta
