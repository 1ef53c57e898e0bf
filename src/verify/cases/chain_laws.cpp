// A user's own laws, and what a chain keeps or pairs whatever its motion.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "verify/cases/chain_support.hpp"

namespace ejecta::verify {
namespace {

void expression(Harness& harness) {
    constexpr double kSteps = 500;
    for (const char* integrator : {"verlet", "saba2c", "blanes_moan"}) {
        const Settings common{{"integrator", integrator},
                              {"initial.temperature", "0.02"},
                              {"lyapunov", "true"},
                              {"time.step", "0.05"},
                              {"time.max_steps", text(kSteps)}};
        Simulation built_in = harness.start(
            kChain, common + Settings{{"force", R"({"law": "fpu", "alpha": 0.25, "beta": 1})"}});
        Simulation own = harness.start(
            kChain,
            common + Settings{{"force",
                               R"({"law": "expression", "potential": "r^2/2 + r^3/12 + r^4/4"})"}});
        built_in.advance();
        const Profile expected = of_sites(built_in.snapshot(), "velocity");
        const Profile found = of_sites(harness.finish(own, 0.01), "velocity");
        const double limit = harness.or_round_off(kRoundOff, kSteps);
        harness.expect(
            integrator, "velocity",
            found.largest_error([&](double i) { return expected.value[std::lround(i)]; }), limit);
        harness.expect(
            integrator, "Lyapunov exponent",
            own.observe().get("lyapunov_exponent") - built_in.observe().get("lyapunov_exponent"),
            limit);
    }
}

/// Verlet's frequency is known for any step, so nothing but round-off is left.
void site_dispersion(Harness& harness) {
    constexpr double kStep = 0.1;
    constexpr double kSteps = 500;
    const auto exact = [](double k) { return std::hypot(1, 2 * std::sin(k / 2)); };
    Profile frequencies;
    for (const int waves : {0, 1, 4, 8, 12, 16}) {
        const double k = 2 * std::numbers::pi * waves / 32;
        Simulation chain =
            harness.start(kChain, {{"ends", "periodic"},
                                   {"on_site.potential", "u^2/2"},
                                   {"initial.displacement", fmt::format("cos({}*i)", k)},
                                   {"integrator", "verlet"},
                                   {"time.step", text(kStep)},
                                   {"time.max_steps", text(kSteps)}});
        chain.advance(Simulation::kNever, 10);
        frequencies.distance.push_back(k);
        frequencies.value.push_back(std::acos(of_sites(chain.snapshot(), "displacement").value[0]) /
                                    chain.progress().time);
        const double phase = 2 * std::asin(exact(k) * kStep / 2) * kSteps;
        harness.expect(
            fmt::format("{} waves", waves), "displacement",
            of_sites(harness.finish(chain, 0.02), "displacement").largest_error([&](double i) {
                return std::cos(k * i) * std::cos(phase);
            }),
            harness.or_round_off(kRoundOff, kSteps));
    }
    harness.label_axes("wave number", "frequency");
    harness.draw_exact(0, std::numbers::pi, exact);
    harness.draw("U = u²/2", frequencies);
}

void toda_integrals(Harness& harness) {
    for (const std::string ends : {"periodic", "fixed"}) {
        Simulation chain = harness.start(kChain, {{"ends", ends},
                                                  {"force.law", "toda"},
                                                  {"initial.temperature", "1"},
                                                  {"output.toda_integrals", "8"},
                                                  {"time", R"({"end": 50, "step": 0.02})"}});
        const NamedValues<double> first = chain.observe();
        harness.finish(chain, 1e-8);
        const NamedValues<double> last = chain.observe();
        for (int n = 3; n <= 8; ++n) {
            if (ends == "fixed" && n % 2 == 1) continue;
            // An odd one may be near zero by chance, so it is set against the next.
            const std::string name = fmt::format("toda_integral_{}", n);
            harness.expect(ends, fmt::format("integral {}, relative", n),
                           (last.get(name) - first.get(name)) /
                               first.get(fmt::format("toda_integral_{}", n + n % 2)),
                           harness.or_round_off(1e-8, 2500));
        }
    }
}

void lyapunov_pairs(Harness& harness) {
    constexpr int kCount = 8;
    Simulation chain =
        harness.start(kChain, {{"bonds", "5"},
                               {"force", R"({"law": "fpu", "beta": 1})"},
                               {"initial", R"({"temperature": 1, "fix": {"energy": 100}})"},
                               {"lyapunov", text(kCount)},
                               {"time", R"({"end": 10000, "step": 0.05})"}});
    harness.finish(chain, 1e-3);
    const NamedValues<double> observed = chain.observe();
    Profile spectrum;
    for (int n = 1; n <= kCount; ++n) {
        spectrum.distance.push_back(n);
        spectrum.value.push_back(observed.get(fmt::format("lyapunov_exponent_{}", n)));
    }
    for (int n = 0; n < kCount / 2; ++n) {
        harness.expect(
            "4 masses", fmt::format("{} + {}, % of the first", n + 1, kCount - n),
            100 * (spectrum.value[n] + spectrum.value[kCount - 1 - n]) / spectrum.value[0], 1);
    }
    harness.label_axes("number", "Lyapunov exponent");
    harness.draw("4 masses", spectrum);
}

}  // namespace

std::vector<Case> chain_law_cases() {
    return {{"chain_expression", "An expression follows the built-in law", true, expression},
            {"chain_on_site", "Dispersion with a harmonic site potential", true, site_dispersion},
            {"toda_integrals", "Six integrals stay constant on Toda's chain", true, toda_integrals},
            {"lyapunov_pairs", "A whole Lyapunov spectrum comes in opposite pairs", true,
             lyapunov_pairs}};
}

}  // namespace ejecta::verify
