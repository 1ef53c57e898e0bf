#pragma once

#include <cstddef>
#include <vector>

namespace ejecta {

/// The ranges of a long array that one process holds, one after another in its own array.
struct Slice {
    struct Range {
        std::size_t first;
        std::size_t count;
    };

    std::size_t whole = 0;
    std::vector<Range> ranges;
    bool is_part = true;  ///< or else every process has the whole

    [[nodiscard]] std::size_t count() const {
        std::size_t total = 0;
        for (const Range& range : ranges) total += range.count;
        return total;
    }

    [[nodiscard]] Slice times(std::size_t width) const {
        Slice scaled{whole * width, ranges, is_part};
        for (Range& range : scaled.ranges) range = {range.first * width, range.count * width};
        return scaled;
    }
};

}  // namespace ejecta
