#include "verify/harness.hpp"

#include <fmt/core.h>

#include <cmath>

#include "config/document.hpp"

namespace ejecta::verify {

std::string text(double number) { return fmt::format("{}", number); }

Simulation Bench::start(Configuration configuration, const Settings& settings) const {
    for (const auto& [key, value] : settings) configuration.set(key, value);
    return Simulation(configuration, device_);
}

Simulation Bench::start(const char* json, const Settings& settings) const {
    return start(Configuration::from_text(json, findings_.name), settings);
}

void Bench::note_energy(Simulation& simulation, double limit) {
    constexpr double kMixedLimit = 1e-6;
    const config::Document document(simulation.configuration().json(), "");
    if (const config::Node precision = document.root()["precision"];
        precision.exists() && precision.text() == "mixed")
        limit = std::max(limit, kMixedLimit);
    const double error = std::abs(simulation.observe().get("energy_error"));
    if (!energy_ || std::isnan(error) || error / limit > energy_->error / energy_->limit)
        energy_ = {"all", "energy drift", error, limit};
}

Snapshot Bench::finish(Simulation& simulation, double energy_limit) {
    simulation.advance();
    note_energy(simulation, energy_limit);
    return simulation.snapshot();
}

Snapshot Bench::run(const char* json, const Settings& settings, double energy_limit) {
    Simulation simulation = start(json, settings);
    return finish(simulation, energy_limit);
}

void Bench::expect(const std::string& run, const std::string& measure, double error, double limit) {
    findings_.checks.push_back({run, measure, error, limit});
}

void Bench::expect_refined(int level, const std::string& run, const std::string& measure,
                           double error, double limit) {
    if (level == 0) return expect(run, measure, error, limit);
    const double order = std::log2(std::abs(findings_.checks.back().error / error));
    findings_.checks.push_back({run, measure, error, limit, order});
}

void Bench::label_axes(const std::string& across, const std::string& up) {
    findings_.across = across;
    findings_.up = up;
}

void Bench::draw(const std::string& label, const Profile& profile) {
    findings_.curves.push_back({label, profile});
}

void Bench::draw_exact(double from, double to, const std::function<double(double)>& exact) {
    constexpr int kPoints = 1000;
    Profile profile;
    for (int n = 0; n <= kPoints; ++n) {
        profile.distance.push_back(std::lerp(from, to, 1.0 * n / kPoints));
        profile.value.push_back(exact(profile.distance.back()));
    }
    draw("exact", profile);
}

Findings Bench::findings() const {
    Findings all = findings_;
    if (energy_) all.checks.push_back(*energy_);
    return all;
}

}  // namespace ejecta::verify
