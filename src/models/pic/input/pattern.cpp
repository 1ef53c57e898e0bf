#include "models/pic/input/pattern.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ejecta::pic {
namespace {

/// The squared distance, in strata, between the nearest two points of the lattice repeated over
/// many cells. It gives up once that is known to be no more than `to_beat`.
std::int64_t least_distance_squared(const Vec<Index, 3>& generator, std::int64_t count,
                                    int dimension, std::int64_t to_beat) {
    std::int64_t least = count * count;
    // Point n lies n strata away along the first axis, so the search can stop early.
    for (std::int64_t n = 1; n < count && n * n < least && least > to_beat; ++n) {
        std::int64_t distance = 0;
        for (int a = 0; a < dimension; ++a) {
            const std::int64_t along = n * generator[a] % count;
            distance += square(std::min(along, count - along));
        }
        least = std::min(least, distance);
    }
    return least;
}

}  // namespace

Pattern even_pattern(Index count, int dimension) {
    const auto side = static_cast<Index>(std::lround(std::pow(count, 1.0 / dimension)));
    if (power(side, dimension) == count) return {count, side, {1, 1, 1}};

    // Generators prime to the count put one point in each stratum of every axis.
    constexpr Index kMostTrials = 2000;
    constexpr Index kExhaustiveCount = 200;
    Pattern best{count, count, {1, 1, 1}};
    std::int64_t best_distance = 0;
    const auto consider = [&](Index second, Index third) {
        if (std::gcd(second, count) != 1 || std::gcd(third, count) != 1) return;
        const Vec<Index, 3> generator{1, second, third};
        const std::int64_t distance =
            least_distance_squared(generator, count, dimension, best_distance);
        if (distance <= best_distance) return;
        best.generator = generator;
        best_distance = distance;
    };
    for (Index second = 1; second < count; second += 2 * (count / kMostTrials / 2) + 1) {
        consider(second, static_cast<Index>(std::int64_t{second} * second % count));
        if (dimension < 3 || count > kExhaustiveCount) continue;
        for (Index third = second; third < count; ++third) consider(second, third);
    }
    return best;
}

}  // namespace ejecta::pic
