#include "modelling/given_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"

namespace ejecta {

GivenColumns::GivenColumns(std::string caller, const NamedValues<std::vector<double>>& columns)
    : caller_(std::move(caller)) {
    for (const auto& [name, values] : columns) {
        for (std::size_t row = 0; row < values.size(); ++row) {
            const bool is_whole =
                values[row] >= 0 && values[row] <= 0x1p53 && values[row] == std::floor(values[row]);
            if (name == "id" ? is_whole : std::isfinite(values[row])) continue;
            refuse(fmt::format("\"{}\" is {} in row {}; give {}", name, values[row], row,
                               name == "id" ? "whole numbers from 0" : "finite numbers"));
        }
        if (has(name) || (name == "id" && ids_))
            refuse(fmt::format("\"{}\" is given twice; remove one", name));
        if (name == "id") {
            ids_.emplace(values.begin(), values.end());
        } else {
            columns_.push_back({name, values});
        }
    }
    if (columns_.empty()) refuse("there is nothing to set; give a column, such as velocity_x");
    if (!ids_) return;
    check_rows(ids_->size());
    std::vector<std::uint64_t> sorted = *ids_;
    std::ranges::sort(sorted);
    if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
        refuse(fmt::format("the id {} comes twice; give each particle once", *twice));
}

bool GivenColumns::has(const std::string& name) const {
    return std::ranges::count(columns_, name, &Named<std::vector<double>>::name) > 0;
}

void GivenColumns::check_rows(std::size_t particles, std::size_t members) const {
    const std::size_t rows = ids_ ? ids_->size() : particles;
    for (const auto& [name, values] : columns_) {
        if (values.size() == rows || values.size() == 1 ||
            (!ids_ && values.size() * members == rows))
            continue;
        refuse(fmt::format("\"{}\" has {} values for {} {}; give one for each, or one for all{}",
                           name, values.size(), rows, ids_ ? "ids" : "particles",
                           ids_ ? "" : ", or name them in a column \"id\""));
    }
}

void GivenColumns::check_names(const std::vector<std::string>& allowed,
                               const std::string& otherwise) const {
    for (const auto& column : columns_) {
        if (std::ranges::count(allowed, column.name) > 0) continue;
        refuse(fmt::format("\"{}\" cannot be set; give {}{}", column.name, fmt::join(allowed, ", "),
                           otherwise));
    }
}

void GivenColumns::refuse(const std::string& complaint) const {
    throw InputError(caller_ + ": " + complaint);
}

}  // namespace ejecta
