#include "modelling/support/vector_keys.hpp"

#include <fmt/format.h>

namespace ejecta {
namespace {

std::vector<config::Node> components(const config::Node& node, int dimension) {
    if (!node.exists()) return {};
    std::vector<config::Node> items = node.children();
    if (static_cast<int>(items.size()) != dimension)
        node.fail(
            fmt::format("has {} values; give {}, one for each axis", items.size(), dimension));
    return items;
}

}  // namespace

config::Type vector_of(const config::Type& item, int fewest, int most) {
    return config::list(item).at_least(fewest).at_most(most);
}

config::Key option_key(const char* name, const char* help, std::vector<config::Key> keys) {
    return {name, config::object(std::move(keys)), config::kOptional, "", help};
}

config::Key seed_key() {
    return {"seed", config::integer().at_least(0).at_most(4294967295.0), "0", "",
            "Of all random numbers."};
}

Vec3 read_vector(const config::Node& node, int dimension) {
    Vec3 vector{};
    int axis = 0;
    for (const config::Node& item : components(node, dimension)) vector[axis++] = item.number();
    return vector;
}

VectorField::VectorField(const config::Node& node, int dimension) {
    int axis = 0;
    for (const config::Node& item : components(node, dimension))
        parts_[axis++] = Formula(item, coordinates(dimension));
}

std::vector<std::string> coordinates(int dimension) {
    std::vector<std::string> names{"x", "y", "z"};
    names.resize(dimension);
    return names;
}

std::string scaled_counts(const std::string& key, const Vec<Index, 3>& counts, int dimension,
                          double factor) {
    std::vector<Index> fewer(counts.begin(), counts.begin() + dimension);
    for (Index& count : fewer)
        count = std::max(static_cast<Index>(count * std::pow(factor, 1.0 / dimension)), 1);
    return fmt::format("{}=[{}]", key, fmt::join(fewer, ","));
}

}  // namespace ejecta
