// `ejecta sweep --bisect`: the value of one key at which a result passes a threshold.
#pragma once

#include "sweep/sweep.hpp"

namespace ejecta::sweep {

/// As the command line gives it.
struct Bisection {
    std::string range;      ///< KEY.PATH=LOW:HIGH
    std::string threshold;  ///< RESULT>VALUE, or RESULT<VALUE
    double tolerance = 0.02;

    /// That which a sweep's folder holds, if any.
    [[nodiscard]] static std::optional<Bisection> in(const std::filesystem::path& folder);
    /// For a sweep that replaces one.
    static void remove_from(const std::filesystem::path& folder);
};

/// Its runs are a sweep's points, so it goes on where it was stopped. Throws InputError.
run::Outcome bisect(const std::filesystem::path& folder, const Configuration& base,
                    const Bisection& bisection, SweepOptions options, std::ostream& report,
                    std::ostream& messages);

}  // namespace ejecta::sweep
