#pragma once

#include <numeric>

#include "modelling/support/records.hpp"

namespace ejecta {

/// Builds a species record by record, from functions of a particle's place in it.
class SpeciesBuilder {
public:
    SpeciesBuilder(std::size_t count, int dimension)
        : species_{std::vector<std::uint64_t>(count), {}}, dimension_(dimension) {
        std::iota(species_.ids.begin(), species_.ids.end(), 0);
    }

    template <class Value>
    SpeciesBuilder& scalar(const std::string& name, Dimension unit, Value value) {
        species_.records.push_back({name, ejecta::scalar(unit, column(value))});
        return *this;
    }

    template <class Value>
    SpeciesBuilder& vector(const std::string& name, Dimension unit, Value value) {
        Record record{unit, {}};
        for (int a = 0; a < dimension_; ++a)
            record.components.push_back(
                {std::string(1, "xyz"[a]), column([&](std::size_t n) { return value(n)[a]; })});
        species_.records.push_back({name, std::move(record)});
        return *this;
    }

    SpeciesBuilder& ids(std::vector<std::uint64_t> own) {
        species_.ids = std::move(own);
        return *this;
    }

    SpeciesBuilder& as_structure() {
        species_.is_structure = true;
        return *this;
    }

    void add_to(Snapshot& snapshot, const std::string& name) {
        snapshot.species.push_back({name, std::move(species_)});
    }

private:
    template <class Value>
    [[nodiscard]] std::vector<double> column(Value value) const {
        std::vector<double> values(species_.ids.size());
        for (std::size_t n = 0; n < values.size(); ++n) values[n] = static_cast<double>(value(n));
        return values;
    }

    Species species_;
    int dimension_;
};

inline constexpr Dimension kEnergyUnit{2, 1, -2};

}  // namespace ejecta
