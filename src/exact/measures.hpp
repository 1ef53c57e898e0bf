// Numbers read off a snapshot, to set beside exact ones.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "ejecta/state.hpp"

namespace ejecta::exact {

/// A field sampled along a line.
struct Profile {
    std::vector<double> distance;
    std::vector<double> value;
    std::vector<double> width{};  ///< of the cells, if the samples are a whole mesh's

    /// The farthest distance at which the value falls through `level`; NaN if it never does.
    [[nodiscard]] double last_crossing(double level) const;
    /// The nearest distance at which it passes `level`, either way; NaN if it never does.
    [[nodiscard]] double first_crossing(double level) const;
    [[nodiscard]] double peak() const;
    /// Where a shock is: the last fall through half the peak.
    [[nodiscard]] double front() const { return last_crossing(peak() / 2); }
    /// The values at distances from `from` to `to`.
    [[nodiscard]] Profile between(double from, double to) const;
    [[nodiscard]] double mean() const;
    /// The root mean square about the mean.
    [[nodiscard]] double deviation() const;
    /// Of the straight line that fits best.
    [[nodiscard]] double slope() const;
    /// NaN if any value is.
    [[nodiscard]] double largest_error(const std::function<double(double)>& exact) const;
};

/// From `origin` along `direction` to the edge of the mesh, interpolating between cell centres.
[[nodiscard]] Profile ray(const Mesh& mesh, std::string_view field,
                          const std::vector<double>& origin, const std::vector<double>& direction,
                          std::string_view component = "");

/// The cells of a one-dimensional mesh; the distances are their centres.
[[nodiscard]] Profile cells_of(const Mesh& mesh, std::string_view field,
                               std::string_view component = "");

/// The integral of the error's size, against cell averages of `exact`.
[[nodiscard]] double l1_error(const Profile& cells, const std::function<double(double)>& exact);

}  // namespace ejecta::exact
