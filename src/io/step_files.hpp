#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace ejecta::io {

/// A series of files that are named by their step. Other files in their folder are left alone.
struct StepFiles {
    std::string_view prefix;
    std::string_view suffix;

    /// Padded with zeros, so that the names sort in time order.
    [[nodiscard]] std::string name(std::int64_t step) const;
    [[nodiscard]] std::optional<std::int64_t> step_of(const std::string& name) const;
    [[nodiscard]] std::map<std::int64_t, std::filesystem::path> list(
        const std::filesystem::path& folder) const;
    /// Those that a killed run left half written.
    void remove_temporaries(const std::filesystem::path& folder) const;
};

}  // namespace ejecta::io
