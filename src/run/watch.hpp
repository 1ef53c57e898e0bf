#pragma once

#include "modelling/model.hpp"

namespace ejecta {

/// Holds a model to what it claims to conserve.
class Watch {
public:
    Watch() = default;
    /// From a configuration that has been read.
    Watch(const config::Node& root, Conservation claim);

    void note(double error, const Progress& now);

    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    /// Throws RunFailure if an error has made the result worthless, unless it is not to stop.
    void check() const;

private:
    Conservation claim_ = Conservation::none();
    bool stops_ = false;
    std::string time_unit_;
    std::vector<std::string> warnings_;
    std::string failure_;
};

[[nodiscard]] config::Key watch_key();

}  // namespace ejecta
