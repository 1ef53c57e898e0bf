#pragma once

#include <filesystem>
#include <optional>

#include "config/variation.hpp"
#include "ejecta/configuration.hpp"
#include "run/summary.hpp"

namespace ejecta::sweep {

struct Point {
    std::vector<std::string> values;
    std::string folder;
};

/// A sweep and its folder. sweep.json holds the whole definition, so that a point which starts
/// tomorrow does not see the user's file as it is by then.
class SweepFolder {
public:
    /// Touches nothing. A point that the folder already has keeps its sub-folder, unless the
    /// sweep there is being replaced.
    SweepFolder(std::filesystem::path path, Configuration base,
                const std::vector<config::Variation>& variations, bool replacing);
    /// The sweep that was written there.
    explicit SweepFolder(std::filesystem::path path);

    [[nodiscard]] static bool is_one(const std::filesystem::path& path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::size_t size() const { return points_.size(); }
    [[nodiscard]] const Configuration& base() const { return base_; }
    [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }
    [[nodiscard]] const Point& point(std::size_t index) const { return points_[index]; }
    [[nodiscard]] Configuration configuration_of(std::size_t index) const;
    [[nodiscard]] std::filesystem::path folder_of(std::size_t index) const {
        return path_ / points_[index].folder;
    }
    /// "point 3 (scheme=apic)"
    [[nodiscard]] std::string name_of(std::size_t index) const;
    [[nodiscard]] run::Summary summary_of(std::size_t index) const;

    /// Many processes may call it at once.
    void write_definition() const;
    /// For a point that could not say so itself. It does nothing while the point is running.
    void record_failure(std::size_t index, const std::string& message) const;

private:
    void name_folders(bool replacing);

    std::filesystem::path path_;
    Configuration base_;
    std::vector<std::string> keys_;
    std::vector<Point> points_;
    /// That of a point which has begun, perhaps under older defaults. All the points keep to those.
    std::optional<Configuration> started_;
};

}  // namespace ejecta::sweep
