#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ejecta/state.hpp"

namespace ejecta {

/// Columns by which a program sets the state of some particles.
class GivenColumns {
public:
    /// `caller` begins each message. Throws InputError unless all are finite and of one length, but
    /// for those of one value.
    GivenColumns(std::string caller, const NamedValues<std::vector<double>>& columns);

    /// Without "id".
    [[nodiscard]] const NamedValues<std::vector<double>>& columns() const { return columns_; }
    [[nodiscard]] bool has(const std::string& name) const;
    [[nodiscard]] static double value(const std::vector<double>& column, std::size_t row) {
        return column[row % column.size()];
    }
    /// They are distinct. Without them, the rows are for all the particles in their order.
    [[nodiscard]] const std::optional<std::vector<std::uint64_t>>& ids() const { return ids_; }

    /// Each throws InputError. A column for one member serves a whole ensemble.
    void check_rows(std::size_t particles, std::size_t members = 1) const;
    void check_names(const std::vector<std::string>& allowed, const std::string& otherwise) const;
    [[noreturn]] void refuse(const std::string& complaint) const;

private:
    std::string caller_;
    NamedValues<std::vector<double>> columns_;
    std::optional<std::vector<std::uint64_t>> ids_;
};

}  // namespace ejecta
