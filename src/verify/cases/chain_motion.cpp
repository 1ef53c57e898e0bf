// Chains whose every site has a known motion, and the recurrence of Fermi, Pasta and Ulam.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/cases/chain_support.hpp"

namespace ejecta::verify {
namespace {

using std::numbers::pi;

void recurrence(Harness& harness) {
    struct Run {
        const char* name;
        Settings settings;
        double time;
        double returned;
    };
    const Settings common{{"force", R"({"law": "fpu", "alpha": 0.25})"},
                          {"initial.displacement", "sin(pi*i/n)"},
                          {"output.modes", "1"},
                          {"time", R"({"max_steps": 1e6, "step": 0.1})"}};
    const std::vector<Run> runs{
        {"converged", {}, 9376, 0.9813},
        {"saba2c", {{"integrator", "saba2c"}}, 9376, 0.9813},
        {"step of 1955",
         {{"integrator", "verlet"}, {"time.step", text(std::sqrt(0.125))}},
         10038,
         0.9778},
        {"33 bonds", {{"bonds", "33"}}, 10130, 0.9807},
        {"beta = 8", {{"force", R"({"law": "fpu", "beta": 8})"}}, 4530, 1.0257}};
    harness.label_axes("time", "share of energy in mode 1");
    for (const Run& run : runs) {
        Simulation chain = harness.start(kChain, common + run.settings);
        const double first = chain.observe().get("mode_energy_1");
        Profile share;
        while (chain.progress().time < 1.1 * run.time) {
            chain.advance(Simulation::kNever, chain.progress().dt > 0.2 ? 5 : 20);
            share.distance.push_back(chain.progress().time);
            share.value.push_back(chain.observe().get("mode_energy_1") / first);
        }
        const Profile late = share.between(0.7 * run.time, 1.1 * run.time);
        harness.expect(run.name, "time of recurrence", late.last_crossing(late.peak()) - run.time,
                       64);
        harness.expect(run.name, "share returned", late.peak() - run.returned, 0.002);
        if (run.time > 9000 && run.settings.size() != 1) harness.draw(run.name, share);
        if (run.settings.empty()) harness.note_energy(chain, 3 * 4e-11);
    }
}

void integrators(Harness& harness) {
    const NamedValues<std::array<double, 3>> references{{"verlet", {1.7e-1, 3.2e-2, 8.2e-3}},
                                                        {"saba2c", {3.4e-3, 2.3e-4, 1.5e-5}},
                                                        {"blanes_moan", {1.9e-4, 1.4e-6, 7.1e-8}}};
    harness.label_axes("time step", "log10 of energy error");
    for (const auto& [integrator, reference] : references) {
        Profile errors;
        for (int level = 0; level < 3; ++level) {
            const double step = 0.4 / (1 << level);
            Simulation chain =
                harness.start(kChain, {{"force", R"({"law": "fpu", "alpha": 0.25, "beta": 1})"},
                                       {"initial.velocity", "sin(i^2)"},
                                       {"integrator", integrator},
                                       {"time.end", "20"},
                                       {"time.step", text(step)}});
            double largest = 0;
            while (!chain.finished()) {
                chain.advance(Simulation::kNever, 1);
                largest = std::max(largest, std::abs(chain.observe().get("energy_error")));
            }
            harness.expect_refined(level, fmt::format("{}, {}", integrator, step), "energy error",
                                   largest,
                                   harness.or_round_off(kAllowance * reference[level], 20 / step));
            errors.distance.push_back(step);
            errors.value.push_back(std::log10(largest));
        }
        harness.draw(integrator, errors);
    }
}

void dispersion(Harness& harness) {
    for (const int waves : {1, 8, 20, 32}) {
        const double k = 2 * pi * waves / 64;
        const Snapshot end = harness.run(kChain,
                                         {{"bonds", "64"},
                                          {"ends", "periodic"},
                                          {"integrator", "verlet"},
                                          {"initial.displacement", fmt::format("cos({}*i)", k)},
                                          {"time", R"({"end": 10, "step": 0.01})"}},
                                         1e-4);
        const auto exact = [&](double i) {
            return std::cos(k * i) * std::cos(2 * std::sin(k / 2) * 10);
        };
        harness.expect(fmt::format("{} waves", waves), "displacement",
                       of_sites(end, "displacement").largest_error(exact), 3 * 3e-4);
    }
}

/// At this step the scheme is the wave equation's own solution. The velocity stands for the time
/// levels before and after.
void pulse(Harness& harness) {
    const auto shape = [](int shift) { return fmt::format("exp(-((i - {})/3)^2)", 32 + shift); };
    const Snapshot end =
        harness.run(kChain,
                    {{"bonds", "768"},
                     {"ends", "periodic"},
                     {"integrator", "verlet"},
                     {"initial.displacement", shape(0)},
                     {"initial.velocity", fmt::format("({} - {})/2", shape(1), shape(-1))},
                     {"time", R"({"end": 640, "step": 1})"}},
                    1e-12);
    const auto exact = [](double i) { return std::exp(-std::pow((i - 672) / 3, 2)); };
    harness.expect("pulse, step of 1", "displacement",
                   of_sites(end, "displacement").largest_error(exact),
                   harness.or_round_off(3 * 9e-15, 640));
}

void band_edges(Harness& harness) {
    const Snapshot start = harness
                               .start(kChain, {{"bonds", "64"},
                                               {"ends", "periodic"},
                                               {"masses", "[1, 2]"},
                                               {"output.modes", "1"},
                                               {"time.end", "0"}})
                               .snapshot();
    const std::vector<double>& frequency =
        start.mesh.value().records.get("mode_frequency").values();
    for (const auto& [mode, squared] : {std::pair{31, 1}, {32, 2}, {63, 3}})
        harness.expect("masses 1 and 2", fmt::format("frequency of mode {}", mode),
                       frequency[mode] - std::sqrt(squared), 1e-13);
}

void piston(Harness& harness) {
    Simulation chain =
        harness.start(kChain, {{"bonds", "200"},
                               {"integrator", "verlet"},
                               {"ends", R"([{"kind": "piston", "displacement": "t"}, "fixed"])"},
                               {"time", R"({"end": 100, "step": 0.01})"}});
    const Profile velocity = of_sites(harness.finish(chain, 1e-5), "velocity").between(1, 150);
    const auto exact = [](double site) {
        const auto n = static_cast<int>(std::lround(site));
        double u = 1 - jn(0, 200) - jn(2 * n, 200);
        for (int j = 1; j < n; ++j) u -= 2 * jn(2 * j, 200);
        return u;
    };
    harness.expect("piston", "velocity", velocity.largest_error(exact), 3 * 8e-5);
    harness.expect("piston", "peak velocity", velocity.peak() - 1.253, 1e-3);
    harness.label_axes("site", "velocity");
    harness.draw_exact(1, 150, exact);
    harness.draw("piston", velocity);
}

double toda_integral(const Snapshot& snapshot) {
    const std::vector<double> v = of_sites(snapshot, "velocity").value;
    const std::vector<double> r = of_sites(snapshot, "stretch").value;
    double sum = 0;
    for (std::size_t i = 0; i < v.size(); ++i)
        sum += std::pow(v[i], 3) / 3 + (v[i] + v[(i + 1) % v.size()]) * std::exp(-r[i]);
    return sum;
}

void toda_soliton(Harness& harness) {
    const double speed = std::sinh(1);
    Simulation chain =
        harness.start(kChain, {{"bonds", "200"},
                               {"ends", "periodic"},
                               {"force.law", "toda"},
                               {"initial.solitons", R"([{"kappa": 1, "center": 40}])"},
                               {"time", R"({"end": 100, "step": 0.05})"}});
    const char* run = "kappa = 1";
    harness.expect(run, "energy", chain.observe().get("total_energy") - (std::sinh(2) - 2),
                   harness.or_round_off(1e-13, 1));
    const double integral = toda_integral(chain.snapshot());
    const Snapshot end = harness.finish(chain, 1e-9);
    Profile squeeze = of_sites(end, "stretch");
    for (double& r : squeeze.value) r = std::expm1(-r);
    const auto exact = [&](double n) {
        return std::pow(speed / std::cosh(n - 40 - 100 * speed), 2);
    };
    harness.expect(run, "profile", squeeze.largest_error(exact),
                   harness.or_round_off(3 * 9e-8, 2000));
    const Profile ahead = squeeze.between(158, 158);
    const double peak = 158 - std::acosh(speed / std::sqrt(ahead.value[0]));
    harness.expect(run, "speed", (peak - 40) / 100 - speed, harness.or_round_off(3 * 1e-9, 2000));
    harness.expect(run, "third integral, relative", toda_integral(end) / integral - 1,
                   harness.or_round_off(3 * 8e-12, 2000));
    harness.label_axes("bond", "exp(−r) − 1");
    harness.draw_exact(150, 165, exact);
    harness.draw(run, squeeze.between(150, 165));
}

}  // namespace

std::vector<Case> chain_motion_cases() {
    return {{"fpu", "The recurrence of Fermi, Pasta and Ulam", true, recurrence},
            {"chain_integrators", "The energy error of each integrator", true, integrators},
            {"chain_waves", "Dispersion, a pulse, a band gap and a piston, with Hooke's law", true,
             [](Harness& harness) {
                 for (const auto part : {dispersion, pulse, band_edges, piston}) part(harness);
             }},
            {"toda_soliton", "A soliton, and an integral of Toda's chain", true, toda_soliton}};
}

}  // namespace ejecta::verify
