// What outlives a solver: on a larger grid, or in a checkpoint.
#pragma once

#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// What a solver takes over from the one on the last grid.
template <class Real>
struct CarriedState {
    SolverState state;
    Balance balance;
    Status<Real> status{};
};

template <class Real>
void keep_status(Archive& archive, Status<Real>& status) {
    archive.keep("clock/time", status.time);
    archive.keep("clock/step", status.step);
    archive.keep("clock/allowed_step", status.allowed_step);
    archive.keep("clock/dt", status.dt);
    archive.keep_or("clock/next_guessed_dt", status.next_guessed_dt, status.dt);
    archive.keep("clock/signal_speed", status.signal_speed);
    archive.keep("clock/fastest_signal", status.tally.peak_bits);
    archive.keep_or("clock/per_negligible_energy", status.specks.per_negligible_energy, 0);
    for (int event = 0; event < kEventCount; ++event) {
        archive.keep_or(std::string("events/") + kEventNames[event], status.tally.events[event], 0);
    }
}

}  // namespace ejecta::pic
