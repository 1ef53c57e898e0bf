// Keys that hold a number, or an expression of the coordinates, for each axis.
#pragma once

#include "config/schema.hpp"
#include "exec/vectors.hpp"
#include "modelling/support/formula.hpp"

namespace ejecta {

[[nodiscard]] config::Type vector_of(const config::Type& item, int fewest, int most);
[[nodiscard]] config::Key option_key(const char* name, const char* help,
                                     std::vector<config::Key> keys = {});
[[nodiscard]] config::Key seed_key();

/// Zero if the key is absent.
[[nodiscard]] Vec3 read_vector(const config::Node& node, int dimension);

class VectorField {
public:
    /// Zero.
    VectorField() = default;
    VectorField(const config::Node& node, int dimension);

    [[nodiscard]] Vec3 operator()(const Vec3& at) const {
        return {parts_[0](at), parts_[1](at), parts_[2](at)};
    }

private:
    Vec<Formula, 3> parts_;
};

/// "x", "y" and perhaps "z".
[[nodiscard]] std::vector<std::string> coordinates(int dimension);

/// "key=[a,b]", with the counts scaled so that their product is by `factor`.
[[nodiscard]] std::string scaled_counts(const std::string& key, const Vec<Index, 3>& counts,
                                        int dimension, double factor);

}  // namespace ejecta
