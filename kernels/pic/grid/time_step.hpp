// The time step, which is chosen on the device.
#pragma once

#include "pic/grid/specks.hpp"

namespace ejecta::pic {

/// What the schemes count. src/models/pic/solver/solver.hpp names them for the summary.
enum Event : int {
    kVolumeFloor,
    kVolumeCap,
    kHeatShared,
    kGapSwelling,
    kWallReflection,
    kNegativeEnergy,
    kEnergyPressureCap,
    kSparsePressureCap,
    kSpeckLimit,
    kOffTable,
    kEventCount,
    kFarBelowAmbient = kEventCount,  ///< not a thing to report: see pic/apic/ambient_pressure.hpp
    kSplitDue,                       ///< this and the next are one rank's, and begin anew each step
    kMidpointAtWall,
};
static_assert(kMidpointAtWall < exec::Tally::kEvents);

/// The little that the host reads back.
template <class Real>
struct Status {
    exec::Tally tally;      ///< its peak is the fastest signal speed since the step was last chosen
    exec::Tally flow;       ///< their peaks are the squares of the fastest flow anywhere,
    exec::Tally edge_flow;  ///< and near a far side
    exec::Tally cell_energy;  ///< see apic::ShareHeat
    Specks<Real> specks;
    double time;
    double step;
    double allowed_step;  ///< before it was shortened to meet an output time
    Real dt;              ///< `step`, for kernels that must not touch a double
    Real guessed_dt;      ///< what this step was expected to be: see apic::midpoint_of
    Real next_guessed_dt;
    Real signal_speed;  ///< the one that `step` was chosen for
    Index particles;
    Index entries;              ///< that this step has listed on this rank: see BookSides
    bool has_midpoint_at_wall;  ///< see apic::locate_sorted
};

/// Steps go on without the host until one ends outside these.
struct StepBounds {
    double stop_time = 0;
    double fastest_signal = 0;
    double least_step = 0;
    double least_share_of_longest = 0;
};

/// Eq. 64 of RM-2628. With s the square of the last step over the longest stable one, the step
/// grows or shrinks by a fixed factor when s leaves a band.
struct StepController {
    bool in_use;
    double low;
    double high;
    double grow;
    double shrink;

    [[nodiscard]] EJECTA_HD double next(double last, double stable) const {
        if (last == 0) return stable * sqrt((low + high) / 2);
        const double s = square(last / stable);
        return last * (s < low ? grow : s > high ? shrink : 1);
    }
};

/// Into a Status on the device, of either precision.
struct Clock {
    const double* time;  ///< at the end of the step
    const double* step;
};

struct StepRule {
    double reach;           ///< the Courant number times the least cell side
    double bearable_reach;  ///< see Specks
    double least_speed;
    double fixed_step;  ///< zero if there is none
    double first_fraction;
    double growth;
    StepController controller;

    /// `last` is the step that was allowed before, or zero.
    [[nodiscard]] EJECTA_HD double allowed(double last, double signal_speed) const {
        const double stable = reach / max(least_speed, signal_speed);
        if (fixed_step > 0) return fixed_step;
        if (controller.in_use) return controller.next(last, stable);
        return last == 0 ? first_fraction * stable : min(stable, growth * last);
    }
};

template <class Real>
struct ChooseStep {
    static constexpr const char* kName = "choose_step";
    Status<Real>* status;
    StepRule rule;
    double stop_time;

    EJECTA_HD void operator()(Index /*only*/) const {
        const double speed = status->tally.peak();
        double step = rule.allowed(status->allowed_step, speed);
        status->allowed_step = step;
        status->specks.step_speed = static_cast<Real>(rule.reach / step);
        status->specks.bearable_speed = static_cast<Real>(rule.bearable_reach / step);

        constexpr double kSlack = 1 + 1e-6;  // so that round-off in the time leaves no sliver
        const double left = stop_time - status->time;
        if (left <= kSlack * step) {
            step = left;
            status->time = stop_time;
        } else {
            if (rule.fixed_step == 0) step = min(step, left / 2);
            status->time += step;
        }
        status->step = step;
        // Output times that have shortened one step may well shorten the next.
        status->guessed_dt = status->next_guessed_dt;
        status->next_guessed_dt =
            static_cast<Real>(step < status->allowed_step ? step : rule.allowed(step, speed));
        status->dt = static_cast<Real>(step);
        status->signal_speed = static_cast<Real>(speed);
        status->tally.peak_bits = status->flow.peak_bits = status->edge_flow.peak_bits = 0;
        status->cell_energy.peak_bits = 0;
        status->entries = 0;
        status->has_midpoint_at_wall = status->tally.events[kMidpointAtWall] > 0;
        status->tally.events[kMidpointAtWall] = status->tally.events[kSplitDue] = 0;
    }
};

}  // namespace ejecta::pic
