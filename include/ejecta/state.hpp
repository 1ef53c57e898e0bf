// What a simulation shows of itself. All values are in SI units.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ejecta {

struct Progress {
    std::int64_t step = 0;
    double time = 0;
    double dt = 0;                    ///< of the last step
    std::int64_t particle_steps = 0;  ///< the work done so far
};

template <class T>
struct Named {
    std::string name;
    T value;
};

/// Values in a fixed order that can also be looked up by name.
template <class T>
class NamedValues : public std::vector<Named<T>> {
public:
    using std::vector<Named<T>>::vector;

    /// Throws Error if there is none of that name.
    [[nodiscard]] const T& get(std::string_view name) const;
};

/// The exponents of a quantity's unit.
struct Dimension {
    int length = 0;
    int mass = 0;
    int time = 0;
    int temperature = 0;
};

/// A scalar has one component, with an empty name. A vector has one for each axis.
struct Record {
    Dimension dimension;
    NamedValues<std::vector<double>> components;

    [[nodiscard]] const std::vector<double>& values(std::string_view component = "") const {
        return components.get(component);
    }
};

struct Axis {
    std::string name;
    std::int64_t cells = 0;
    double lower = 0;
    double spacing = 0;           ///< NaN if it is graded, so that no distorted place can be found
    std::vector<double> edges{};  ///< empty unless it is graded

    [[nodiscard]] static Axis graded(std::string name, std::vector<double> edges) {
        const auto cells = static_cast<std::int64_t>(edges.size()) - 1;
        const double lower = edges.front();
        return {std::move(name), cells, lower, std::numeric_limits<double>::quiet_NaN(),
                std::move(edges)};
    }

    /// These serve any axis. Cells are counted from 0, and cell n lies from edge n to edge n + 1.
    [[nodiscard]] double edge(std::int64_t n) const {
        return edges.empty() ? lower + static_cast<double>(n) * spacing
                             : edges[static_cast<std::size_t>(n)];
    }
    [[nodiscard]] std::vector<double> all_edges() const {
        std::vector<double> all;
        for (std::int64_t n = 0; n <= cells; ++n) all.push_back(edge(n));
        return all;
    }
    [[nodiscard]] double centre(std::int64_t n) const { return (edge(n) + edge(n + 1)) / 2; }
    [[nodiscard]] double width(std::int64_t n) const {
        return edges.empty() ? spacing : edge(n + 1) - edge(n);
    }
};

/// Fields at the centres of a grid's cells. The first axis varies fastest.
struct Mesh {
    bool axisymmetric = false;
    std::vector<Axis> axes;
    NamedValues<Record> records;
};

/// The particles of one material. It always has the record "position".
struct Species {
    std::vector<std::uint64_t> ids;
    NamedValues<Record> records;
    bool is_structure = false;  ///< such as a mesh's nodes, of which a sample would be no use
};

struct Snapshot {
    Progress progress;
    std::optional<Mesh> mesh;
    NamedValues<Species> species;
};

struct Result {
    double value = 0;  ///< NaN if it could not be measured, for which there is a warning
    std::string unit;  ///< such as "m" or "kg/m"; empty for a pure number, and in reduced units
};

/// Rows of a table, by column.
struct Listing {
    NamedValues<std::vector<double>> columns;
    std::optional<std::vector<std::string>> materials;  ///< of each row
};

/// What a run has found, as summary.json and the tables beside it have it.
struct Results {
    NamedValues<Result> values;
    NamedValues<Listing> listings;
    std::vector<std::string> warnings;
};

[[noreturn]] void throw_unknown_name(std::string_view name);

template <class T>
const T& NamedValues<T>::get(std::string_view name) const {
    for (const Named<T>& entry : *this) {
        if (entry.name == name) return entry.value;
    }
    throw_unknown_name(name);
}

}  // namespace ejecta
