#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numbers>

#include "exact/godunov.hpp"
#include "exact/riemann.hpp"
#include "exact/sedov.hpp"

namespace ejecta::test {
namespace {

using exact::FlowState;
using exact::RiemannSolution;
using exact::SedovSolution;

double uniform(double low, double high) {
    return std::lerp(low, high,
                     *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 1000)) / 1000.0);
}

TEST(Riemann, GivesSodsStarState) {
    const RiemannSolution sod({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4);
    EXPECT_NEAR(sod.star_pressure(), 0.303130, 1e-6);
    EXPECT_NEAR(sod.at(1).velocity, 0.927453, 1e-6);
}

TEST(Godunov, ConvergesOnTheRiemannSolution) {
    const RiemannSolution sod({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4);
    const auto error = [&](int cells) {
        const exact::GasTube tube{1.4, -0.5, 0.5, true, [&](double x) { return sod.at(1e9 * x); }};
        return exact::l1_error(exact::godunov_density(tube, cells, 0.2),
                               [&](double x) { return sod.at(x / 0.2).density; });
    };
    EXPECT_LT(error(400), 1.3e-3);
    EXPECT_LT(error(1600), error(400) / 3);
}

TEST(Riemann, GivesNohsShock) {
    const RiemannSolution noh({1, 1, 0}, {1, -1, 0}, 5.0 / 3, 5.0 / 3);
    EXPECT_NEAR(noh.at(0.333).density, 4, 1e-12);
    EXPECT_EQ(noh.at(0.334).density, 1);
}

RC_GTEST_PROP(Riemann, ConservesMassMomentumAndEnergy, ()) {
    const double gamma = uniform(1.1, 3);
    const auto any_state = [](bool may_be_vacuum) {
        if (may_be_vacuum && uniform(0, 1) < 0.2) return FlowState{};
        return FlowState{uniform(0.2, 2), uniform(-4, 4), std::max(uniform(-0.3, 2), 0.0)};
    };
    const FlowState left = any_state(true);
    const FlowState right = any_state(left.density > 0);
    const RiemannSolution solution(left, right, gamma, gamma);
    const auto held = [&](const FlowState& s) {
        return std::array{s.density, s.density * s.velocity,
                          s.density * s.velocity * s.velocity / 2 + s.pressure / (gamma - 1)};
    };
    const auto flux = [&](const FlowState& s, int k) {
        return held(s)[k] * s.velocity + std::array{0.0, s.pressure, s.pressure * s.velocity}[k];
    };
    constexpr double kReach = 20;
    constexpr int kSamples = 100000;
    std::array<double, 3> gained{};
    for (int n = 0; n < kSamples; ++n) {
        const double x = kReach * (2 * (n + 0.5) / kSamples - 1);
        const auto now = held(solution.at(x));
        for (int k = 0; k < 3; ++k) {
            gained[k] += (now[k] - held(x < 0 ? left : right)[k]) * 2 * kReach / kSamples;
        }
    }
    for (int k = 0; k < 3; ++k) {
        const double scale = 1 + held(left)[2] + held(right)[2];
        RC_ASSERT(std::abs(gained[k] - flux(left, k) + flux(right, k)) < 0.02 * scale);
    }
}

/// The energies of Kamm and Timmes (2007) that put the shock at radius 1 at time 1.
TEST(Sedov, GivesThePublishedRadii) {
    EXPECT_NEAR(SedovSolution(3, 1.4, 0.851072, 1).shock_radius(1), 1, 1e-6);
    EXPECT_NEAR(SedovSolution(2, 1.4, 0.98404, 1).shock_radius(1), 1, 2e-5);
}

TEST(Sedov, HoldsTheMassThatItHasSweptUpAndItsEnergy) {
    for (const int dimension : {1, 2, 3}) {
        for (const double gamma : {1.1, 1.4, 5.0 / 3, 2.0, 3.0, 7.0, 9.0}) {
            const SedovSolution blast(dimension, gamma, 3, 2);
            const double front = blast.shock_radius(0.7);
            const double angle = dimension == 1 ? 2 : 2 * (dimension - 1) * std::numbers::pi;
            constexpr int kShells = 20000;
            double mass = 0;
            double energy = 0;
            for (int n = 0; n < kShells; ++n) {
                const double r = front * (n + 0.5) / kShells;
                const FlowState s = blast.at(r, 0.7);
                const double volume = angle * std::pow(r, dimension - 1) * front / kShells;
                mass += s.density * volume;
                energy +=
                    (s.density * s.velocity * s.velocity / 2 + s.pressure / (gamma - 1)) * volume;
            }
            SCOPED_TRACE(testing::Message() << dimension << "D, gamma " << gamma);
            EXPECT_NEAR(mass / (2 * angle * std::pow(front, dimension) / dimension), 1, 1e-4);
            EXPECT_NEAR(energy, 3, 3e-4);
        }
    }
}

}  // namespace
}  // namespace ejecta::test
