// Whether a polygon crosses itself. Edges that follow each other lie near each other, so boxes
// round runs of 8, 64, 512 and so on let an edge skip nearly all the others.
#pragma once

#include "exec/kernel.hpp"
#include "exec/vectors.hpp"

namespace ejecta::billow {

struct Box {
    Vec2 low;
    Vec2 high;

    [[nodiscard]] EJECTA_HD Box with(const Box& other) const {
        return {{min(low[0], other.low[0]), min(low[1], other.low[1])},
                {max(high[0], other.high[0]), max(high[1], other.high[1])}};
    }

    [[nodiscard]] EJECTA_HD bool misses(const Box& other) const {
        return other.low[0] > high[0] || other.low[1] > high[1] || other.high[0] < low[0] ||
               other.high[1] < low[1];
    }
};

struct Outline {
    Index count;
    Vec2* x;

    [[nodiscard]] EJECTA_HD Vec2 after(Index n) const { return x[n + 1 == count ? 0 : n + 1]; }
    [[nodiscard]] EJECTA_HD Box edge(Index n) const {
        return Box{x[n], x[n]}.with({after(n), after(n)});
    }
};

struct Boxes {
    static constexpr int kFanBits = 3;
    static constexpr int kMostLevels = 10;
    Outline outline;
    int levels;                     ///< above the edges themselves, which are level 0
    Vec<Box*, kMostLevels + 1> of;  ///< by level

    [[nodiscard]] constexpr Index count(int level) const {
        return ((outline.count - 1) >> (kFanBits * level)) + 1;
    }
    [[nodiscard]] EJECTA_HD Box at(int level, Index n) const {
        return level == 0 ? outline.edge(n) : of[level][n];
    }
};

struct BoundEdges {
    static constexpr const char* kName = "bound_edges";
    Boxes boxes;
    int level;

    EJECTA_HD void operator()(Index n) const {
        const Index first = n << Boxes::kFanBits;
        const Index last = min(first + (1 << Boxes::kFanBits), boxes.count(level - 1));
        Box whole = boxes.at(level - 1, first);
        for (Index part = first + 1; part < last; ++part)
            whole = whole.with(boxes.at(level - 1, part));
        boxes.of[level][n] = whole;
    }
};

/// Leaves in `found` one more than an edge that crosses a later one.
struct FindCrossing {
    static constexpr const char* kName = "find_crossing";
    Boxes boxes;
    Index* found;

    EJECTA_HD void operator()(Index n) const {
        const Outline& outline = boxes.outline;
        const Box own = outline.edge(n);
        const Index end = outline.count - (n == 0 ? 1 : 0);
        for (std::int64_t other = n + 2; other < end;) {
            int level = boxes.levels;
            while (level >= 0 &&
                   !own.misses(
                       boxes.at(level, static_cast<Index>(other >> (Boxes::kFanBits * level)))))
                --level;
            if (level < 0 && straddles(n, static_cast<Index>(other)) &&
                straddles(static_cast<Index>(other), n))
                exec::raise_atomically(found, n + 1);
            other = (other | ((std::int64_t{1} << (Boxes::kFanBits * max(level, 0))) - 1)) + 1;
        }
    }

private:
    /// Whether the second edge has an end on each side of the first one's line.
    [[nodiscard]] EJECTA_HD bool straddles(Index line, Index edge) const {
        const Outline& outline = boxes.outline;
        const Vec2 along = outline.after(line) - outline.x[line];
        return (cross(along, outline.x[edge] - outline.x[line]) > 0) !=
               (cross(along, outline.after(edge) - outline.x[line]) > 0);
    }
};

}  // namespace ejecta::billow
