#include "exact/profiles.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "config/document.hpp"
#include "exact/match_exact.hpp"
#include "exact/match_layers.hpp"

namespace ejecta::exact {
namespace {

using config::Json;

constexpr int kPoints = 2000;

template <class State>
Json sampled(double time, double first, double last, State state_at) {
    Json profile{{"time", time}};
    for (int n = 0; n <= kPoints; ++n) {
        const double x = std::lerp(first, last, 1.0 * n / kPoints);
        const FlowState state = state_at(x);
        profile["x"].push_back(x);
        profile["density"].push_back(state.density);
        profile["velocity"].push_back(state.velocity);
        profile["pressure"].push_back(state.pressure);
    }
    return profile;
}

/// The recognisers take these on trust, from a user who has named a solution.
void refuse_other_forces(const Configuration& configuration, const Json& given) {
    for (const Json& component : given.value("gravity", Json::array())) {
        if (component != 0) refuse(configuration, "the solutions have no gravity; leave it out");
    }
    if (given.contains("piston"))
        refuse(configuration, "the solutions have no piston; leave it out");
    for (const Json& region : given.value("regions", Json::array())) {
        if (region.contains("obstacle"))
            refuse(configuration, "the solutions have no obstacle; leave it out");
        if (region.value("density", Json()).is_string())
            refuse(configuration, "the solutions are for uniform gases; give densities as numbers");
    }
}

Json tube_profiles(const Configuration& resolved, const Json& given,
                   const std::vector<double>& times) {
    const ShockTube tube = match_shock_tube(resolved);
    const bool layered = has_layers(resolved);
    const double first = layered ? given["lower"] : given["grid"]["lower"][0];
    const double last = layered ? given["layers"].back()["upper"] : given["grid"]["upper"][0];
    Json found{{"solution", "riemann"}};
    for (const double time : times) {
        found["profiles"].push_back(sampled(time, first, last, [&](double x) {
            return tube.solution.at((x - tube.diaphragm) / time);
        }));
    }
    return found;
}

Json blast_profiles(const Configuration& resolved, const std::vector<double>& times) {
    constexpr double kPastTheShock = 1.25 * (1 - 1e-9);  // so that one point is just behind it
    const Blast blast = match_blast(resolved);
    Json found{{"solution", "sedov"}, {"center", blast.centre}};
    for (const double time : times) {
        found["profiles"].push_back(
            sampled(time, 0, kPastTheShock * blast.solution.shock_radius(time),
                    [&](double radius) { return blast.solution.at(radius, time); }));
    }
    return found;
}

}  // namespace

std::string exact_profiles(const Configuration& resolved, std::vector<double> times) {
    const Json given = Json::parse(resolved.json());
    if (given["model"] != "pic" && !has_layers(resolved))
        refuse(resolved, "the solutions are for flows of gas; use pic, dashpot or quanta");
    if (times.empty()) times.push_back(given["time"].value("end", 0.0));
    if (!(times[0] > 0)) throw InputError("--time: is missing, and so is time.end; give one");
    if (given.contains("exact")) {
        return (given["exact"]["solution"] == "riemann" ? tube_profiles(resolved, given, times)
                                                        : blast_profiles(resolved, times))
                   .dump() +
               "\n";
    }
    refuse_other_forces(resolved, given);
    if (has_layers(resolved) || given["grid"]["cells"].size() == 1) {
        try {
            return tube_profiles(resolved, given, times).dump() + "\n";
        } catch (const InputError&) {  // it may still be a blast
        }
    }
    return blast_profiles(resolved, times).dump() + "\n";
}

}  // namespace ejecta::exact
