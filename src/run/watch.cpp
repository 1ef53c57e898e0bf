#include "run/watch.hpp"

#include <fmt/core.h>

#include <cmath>

#include "run/registry.hpp"

namespace ejecta {

Watch::Watch(const config::Node& root, Conservation claim)
    : claim_(std::move(claim)),
      stops_(root["watch"]["stop"].boolean()),
      time_unit_(time_unit(root)) {
    if (const config::Node own = root["watch"]["tolerance"]; own.exists()) {
        claim_.tolerance = own.number();
        claim_.worthless = std::max(claim_.worthless, claim_.tolerance);
    }
}

void Watch::note(double error, const Progress& now) {
    const bool is_worthless = std::abs(error) > claim_.worthless;
    if (warnings_.empty() && std::abs(error) > claim_.tolerance) {
        warnings_.push_back(
            fmt::format("{} is not conserved: its relative error has passed {:g}. {}",
                        claim_.quantity, claim_.tolerance, claim_.advice));
    }
    if (warnings_.size() == 1 && is_worthless) {
        warnings_.push_back(
            fmt::format("the error of {} has passed {:g}, so the result is worthless from there on",
                        claim_.quantity, claim_.worthless));
    }
    if (!is_worthless || !stops_) return;
    failure_ = fmt::format(
        "step {}, t = {:.6g}{}: the relative error of {} is {:.2g}, so the result is worthless. "
        "{}. "
        "To run on regardless, set watch.stop=false",
        now.step, now.time, time_unit_, claim_.quantity, error, claim_.advice);
}

void Watch::check() const {
    if (!failure_.empty()) throw RunFailure(failure_);
}

config::Key watch_key() {
    return {
        "watch",
        config::object({{"stop", config::boolean(), "true", "",
                         "Whether the run fails once `energy_error` passes 0.5."},
                        {"tolerance", config::number().above(0), config::kOptional, "",
                         "The `energy_error` that gets a warning; by default, the model's own."}})
            .changeable(),
        "{}", "", "The watch on conservation, at each row of the history."};
}

}  // namespace ejecta
