// What a result would be with no error of resolution, by Richardson's extrapolation.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ejecta::sweep {

struct Resolved {
    double spacing;  ///< in any unit
    double value;
};

struct Convergence {
    enum class Verdict { kConverges, kDoesNot, kConstant };

    Verdict verdict;
    double order;        ///< NaN unless it converges
    double value;        ///< extrapolated; or else the finest
    double uncertainty;  ///< if it does not converge, the range of the three finest

    [[nodiscard]] const char* verdict_text() const;
};

/// From the finest three or four. Nothing if there are fewer, or one of them is not a number.
[[nodiscard]] std::optional<Convergence> convergence_of(std::vector<Resolved> points);

/// The spacing that a key's value stands for, if that key refines a run.
[[nodiscard]] std::optional<double> spacing_of(const std::string& key, const std::string& value,
                                               int dimension);

}  // namespace ejecta::sweep
