#pragma once

#include <cstdint>

#include "ejecta/state.hpp"
#include "modelling/archive.hpp"

namespace ejecta {

/// The time of a model whose step is fixed. Only a stop that falls between two steps shortens one,
/// and the time never depends on how the steps were grouped.
class FixedClock {
public:
    struct Stretch {
        std::int64_t steps;
        double dt;
        double stop_time;
    };

    explicit FixedClock(double dt) : dt_(dt) {}

    [[nodiscard]] const Progress& progress() const { return now_; }

    /// Whole steps towards the stop, or else the one short step that meets it.
    [[nodiscard]] Stretch plan(double stop_time, std::int64_t most_steps) const;
    /// When that many of its steps will have been taken.
    [[nodiscard]] double time_after(const Stretch& stretch, std::int64_t steps) const;
    void pass(const Stretch& stretch, std::int64_t steps, std::int64_t particles);

    void keep(Archive& archive);

private:
    [[nodiscard]] double whole_time(std::int64_t steps) const;
    [[nodiscard]] double round_off(double stop_time) const;

    double dt_;
    Progress now_;
    std::int64_t origin_step_ = 0;  ///< the end of the last short step
    double origin_time_ = 0;
};

}  // namespace ejecta
