#include "verify/harness.hpp"

#include <fmt/core.h>

#include <cmath>

#include "config/document.hpp"

namespace ejecta::verify {

namespace {

bool offers_mixed(const Configuration& configuration) {
    try {
        static_cast<void>(Configuration(configuration).set("precision", "mixed").resolved());
        return true;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace

std::string text(double number) { return fmt::format("{}", number); }

Simulation Harness::start(Configuration configuration, const Settings& settings) const {
    for (const auto& [key, value] : settings) configuration.set(key, value);
    if (mixed_ && offers_mixed(configuration)) configuration.set("precision", "mixed");
    return Simulation(configuration, device_);
}

Simulation Harness::start(const char* json, const Settings& settings) const {
    return start(Configuration::from_text(json, result_.name), settings);
}

double Harness::or_round_off(double limit, double steps) const {
    return mixed_ ? std::max(limit, steps * 0x1p-24) : limit;
}

void Harness::note_energy(Simulation& simulation, double limit) {
    constexpr double kMixedLimit = 1e-5;
    const config::Document document(simulation.configuration().json(), "");
    if (const config::Node precision = document.root()["precision"];
        precision.exists() && precision.text() == "mixed")
        limit = std::max(limit, kMixedLimit);
    const double error = std::abs(simulation.observe().get("energy_error"));
    if (!energy_ || std::isnan(error) || error / limit > energy_->error / energy_->limit)
        energy_ = {"all", "energy drift", error, limit};
}

Snapshot Harness::finish(Simulation& simulation, double energy_limit) {
    simulation.advance();
    note_energy(simulation, energy_limit);
    return simulation.snapshot();
}

Snapshot Harness::run(const char* json, const Settings& settings, double energy_limit) {
    Simulation simulation = start(json, settings);
    return finish(simulation, energy_limit);
}

void Harness::expect(const std::string& run, const std::string& measure, double error,
                     double limit) {
    result_.checks.push_back({run, measure, error, limit});
}

void Harness::expect_refined(int level, const std::string& run, const std::string& measure,
                             double error, double limit) {
    if (level == 0) return expect(run, measure, error, limit);
    const double order = std::log2(std::abs(result_.checks.back().error / error));
    result_.checks.push_back({run, measure, error, limit, order});
}

void Harness::compare(const std::string& shot, const std::string& measure, double measured,
                      double computed, double limit) {
    result_.checks.push_back({shot,
                              measure,
                              100 * (computed / measured - 1),
                              limit,
                              std::nullopt,
                              {{measured, computed}}});
}

void Harness::label_axes(const std::string& across, const std::string& up) {
    result_.across = across;
    result_.up = up;
}

void Harness::draw(const std::string& label, const Profile& profile) {
    result_.curves.push_back({label, profile});
}

void Harness::draw_exact(double from, double to, const std::function<double(double)>& exact) {
    constexpr int kPoints = 1000;
    Profile profile;
    for (int n = 0; n <= kPoints; ++n) {
        profile.distance.push_back(std::lerp(from, to, 1.0 * n / kPoints));
        profile.value.push_back(exact(profile.distance.back()));
    }
    draw("exact", profile);
}

CaseResult Harness::result() const {
    CaseResult all = result_;
    if (energy_) all.checks.push_back(*energy_);
    return all;
}

}  // namespace ejecta::verify
