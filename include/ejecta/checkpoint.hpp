#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "ejecta/configuration.hpp"

namespace ejecta {

namespace io {
class RecordReader;
}

/// A file that Simulation::save wrote, checked and held open.
class Checkpoint {
public:
    /// Throws DamagedCheckpoint, or InputError if the file cannot be read or is of a later format.
    explicit Checkpoint(const std::filesystem::path& path);

    [[nodiscard]] const std::filesystem::path& path() const;
    [[nodiscard]] Configuration configuration() const;
    /// One of those that were given to Simulation::save, or nothing.
    [[nodiscard]] std::string note(const std::string& name) const;

private:
    friend class Simulation;

    std::shared_ptr<io::RecordReader> file_;
};

}  // namespace ejecta
