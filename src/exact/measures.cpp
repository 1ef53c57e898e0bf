#include "exact/measures.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace ejecta::exact {
namespace {

/// In cells from the first centre.
double among_centres(const Axis& axis, double x) {
    if (axis.edges.empty()) return (x - axis.lower) / axis.spacing - 0.5;
    std::int64_t below =
        std::upper_bound(axis.edges.begin(), axis.edges.end(), x) - axis.edges.begin();
    below = std::clamp<std::int64_t>(below - 1, 0, axis.cells - 1);
    below = std::clamp<std::int64_t>(below - (x < axis.centre(below) ? 1 : 0), 0, axis.cells - 2);
    return static_cast<double>(below) +
           (x - axis.centre(below)) / (axis.centre(below + 1) - axis.centre(below));
}

double least_width(const Axis& axis) {
    double least = axis.width(0);
    for (std::int64_t n = 1; n < axis.cells; ++n) least = std::min(least, axis.width(n));
    return least;
}

double interpolate(const Mesh& mesh, const std::vector<double>& values,
                   const std::vector<double>& x) {
    double sum = 0;
    for (unsigned corner = 0; corner < 1U << mesh.axes.size(); ++corner) {
        double weight = 1;
        std::int64_t cell = 0;
        for (std::size_t a = mesh.axes.size(); a-- > 0;) {
            const Axis& axis = mesh.axes[a];
            const double place = among_centres(axis, x[a]);
            const double node = std::floor(place) + ((corner >> a) & 1U);
            weight *= 1 - std::abs(place - node);
            cell = cell * axis.cells +
                   std::clamp<std::int64_t>(static_cast<std::int64_t>(node), 0, axis.cells - 1);
        }
        sum += weight * values[cell];
    }
    return sum;
}

double crossing_before(const Profile& profile, std::size_t n, double level) {
    const std::vector<double>& value = profile.value;
    return std::lerp(profile.distance[n - 1], profile.distance[n],
                     (value[n - 1] - level) / (value[n - 1] - value[n]));
}

}  // namespace

double Profile::last_crossing(double level) const {
    for (std::size_t n = value.size(); n-- > 1;) {
        if (value[n - 1] >= level && value[n] < level) return crossing_before(*this, n, level);
    }
    return std::numeric_limits<double>::quiet_NaN();
}

double Profile::first_crossing(double level) const {
    for (std::size_t n = 1; n < value.size(); ++n) {
        if ((value[n - 1] < level) != (value[n] < level)) return crossing_before(*this, n, level);
    }
    return std::numeric_limits<double>::quiet_NaN();
}

double Profile::peak() const { return *std::max_element(value.begin(), value.end()); }

Profile Profile::between(double from, double to) const {
    Profile part;
    for (std::size_t n = 0; n < value.size(); ++n) {
        if (distance[n] < from || distance[n] > to) continue;
        part.distance.push_back(distance[n]);
        part.value.push_back(value[n]);
    }
    return part;
}

double Profile::mean() const {
    return std::accumulate(value.begin(), value.end(), 0.0) / static_cast<double>(value.size());
}

double Profile::deviation() const {
    const double middle = mean();
    double sum = 0;
    for (const double v : value) sum += (v - middle) * (v - middle);
    return std::sqrt(sum / static_cast<double>(value.size()));
}

double Profile::slope() const {
    const double middle = Profile{value, distance}.mean();
    double rise = 0;
    double run = 0;
    for (std::size_t n = 0; n < value.size(); ++n) {
        rise += (distance[n] - middle) * value[n];
        run += (distance[n] - middle) * (distance[n] - middle);
    }
    return rise / run;
}

double Profile::largest_error(const std::function<double(double)>& exact) const {
    double largest = 0;
    for (std::size_t n = 0; n < value.size(); ++n) {
        const double error = std::abs(value[n] - exact(distance[n]));
        if (std::isnan(error) || error > largest) largest = error;
    }
    return largest;
}

Profile ray(const Mesh& mesh, std::string_view field, const std::vector<double>& origin,
            const std::vector<double>& direction, std::string_view component) {
    constexpr double kSamplesPerCell = 8;
    const std::vector<double>& values = mesh.records.get(field).values(component);
    const double norm =
        std::sqrt(std::inner_product(direction.begin(), direction.end(), direction.begin(), 0.0));
    Profile profile;
    std::vector<double> x(origin.size());
    const double cell = least_width(mesh.axes[0]);
    for (int n = 0;; ++n) {
        const double distance = n * cell / kSamplesPerCell;
        for (std::size_t a = 0; a < x.size(); ++a) {
            const Axis& axis = mesh.axes[a];
            x[a] = origin[a] + distance * direction[a] / norm;
            if (x[a] < axis.lower || x[a] > axis.edge(axis.cells)) return profile;
        }
        profile.distance.push_back(distance);
        profile.value.push_back(interpolate(mesh, values, x));
    }
}

Profile cells_of(const Mesh& mesh, std::string_view field, std::string_view component) {
    Profile profile{{}, mesh.records.get(field).values(component)};
    const Axis& axis = mesh.axes[0];
    for (std::int64_t cell = 0; cell < axis.cells; ++cell) {
        profile.distance.push_back(axis.centre(cell));
        profile.width.push_back(axis.width(cell));
    }
    return profile;
}

double l1_error(const Profile& cells, const std::function<double(double)>& exact) {
    constexpr int kSamples = 64;
    double error = 0;
    for (std::size_t n = 0; n < cells.value.size(); ++n) {
        const double width =
            cells.width.empty() ? cells.distance[1] - cells.distance[0] : cells.width[n];
        double mean = 0;
        for (int sample = 0; sample < kSamples; ++sample) {
            mean += exact(cells.distance[n] + width * ((sample + 0.5) / kSamples - 0.5)) / kSamples;
        }
        error += std::abs(cells.value[n] - mean) * width;
    }
    return error;
}

}  // namespace ejecta::exact
