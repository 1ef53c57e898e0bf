#include "modelling/support/fixed_clock.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ejecta {

double FixedClock::whole_time(std::int64_t steps) const {
    return origin_time_ + static_cast<double>(now_.step + steps - origin_step_) * dt_;
}

double FixedClock::round_off(double stop_time) const {
    return 1e-9 * dt_ + 4 * std::numeric_limits<double>::epsilon() * stop_time;
}

FixedClock::Stretch FixedClock::plan(double stop_time, std::int64_t most_steps) const {
    const double since_origin = std::floor((stop_time + round_off(stop_time) - origin_time_) / dt_);
    const double whole = since_origin - static_cast<double>(now_.step - origin_step_);
    if (whole < 1) return {1, stop_time - now_.time, stop_time};
    return {whole < static_cast<double>(most_steps) ? std::llround(whole) : most_steps, dt_,
            stop_time};
}

double FixedClock::time_after(const Stretch& stretch, std::int64_t steps) const {
    return stretch.dt != dt_ && steps > 0 ? stretch.stop_time : whole_time(steps);
}

void FixedClock::pass(const Stretch& stretch, std::int64_t steps, std::int64_t particles) {
    const double time = time_after(stretch, steps);
    const bool stops =
        time >= stretch.stop_time - round_off(stretch.stop_time);  // never if infinite
    now_ = {now_.step + steps, stops ? stretch.stop_time : time, stretch.dt,
            now_.particle_steps + steps * particles};
    if (stretch.dt == dt_) return;
    origin_step_ = now_.step;
    origin_time_ = now_.time;
}

void FixedClock::keep(Archive& archive) {
    archive.keep("progress", now_);
    archive.keep("clock/origin_step", origin_step_);
    archive.keep("clock/origin_time", origin_time_);
}

}  // namespace ejecta
