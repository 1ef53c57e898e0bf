#pragma once

#include <functional>
#include <optional>
#include <ostream>
#include <vector>

#include "ejecta/simulation.hpp"

namespace ejecta::run {

/// A run's checkpoints: the newest, and the one before it in case that is damaged.
class CheckpointFolder {
public:
    explicit CheckpointFolder(std::filesystem::path path) : path_(std::move(path)) {}

    [[nodiscard]] bool empty() const { return files().empty(); }
    /// Warns of each damaged one that it passes over.
    [[nodiscard]] std::optional<Checkpoint> newest_good(std::vector<std::string>& warnings);

    std::filesystem::path add(std::int64_t step,
                              const std::function<void(const std::filesystem::path&)>& save);
    void clear() const;

private:
    /// Newest first.
    [[nodiscard]] std::vector<std::filesystem::path> files() const;

    std::filesystem::path path_;
    std::filesystem::path last_good_;
};

}  // namespace ejecta::run
