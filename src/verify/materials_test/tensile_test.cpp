#include "verify/materials_test/tensile_test.hpp"

#include <cmath>

#include "exact/roots.hpp"
#include "materials/stress_update.hpp"

namespace ejecta::materials_test {
namespace {

struct Bar {
    SolidHistory<double, 1> solid{};
    double volume;
    double energy;
    double pressure = 0;

    [[nodiscard]] double stress(int axis) const { return solid.stress[axis] - pressure; }
};

Bar strained(const Material<double>& material, const Bar& bar, double along, double across,
             double dt) {
    const double shear = (along - across) / 3 / dt;
    const Deviator<double, 1> rate{2 * shear, -shear};
    Bar next = bar;
    next.volume *= std::exp(along + 2 * across);
    next.energy += bar.volume * bar.stress(0) * along;
    next.solid = update_stress<double, double, 1>(material, bar.solid, {rate, rate, {}, dt, dt},
                                                  {next.volume}, next.energy);
    double damage = next.solid.damage;
    next.pressure =
        solid_state<double, double>(material, {next.volume}, next.energy, 0.0, damage).pressure;
    return next;
}

}  // namespace

double TensileCurve::stress_at(double plastic) const {
    return exact::Profile{stress.value, plastic_strain}.first_crossing(plastic);
}

TensileCurve run_tensile_test(const Material<double>& solid, double density,
                              const TensileTest& test) {
    // The steps grow, so that both the yield point and the far end are resolved.
    constexpr int kSteps = 1500;
    const double sign = std::copysign(1.0, test.last_strain);
    Bar bar{.volume = 1 / density, .energy = test.energy};
    bar = strained(solid, bar, 0, 0, 1);
    const double side_stress = bar.stress(1);
    TensileCurve curve{{{0}, {0}}, {0}};
    for (int step = 1; step <= kSteps; ++step) {
        const double strain = std::abs(test.last_strain) * square(1.0 * step / kSteps);
        const double size = strain - curve.stress.distance.back();
        const auto with_share = [&](double share) {
            return strained(solid, bar, sign * size, (share - 2) * size, size / test.rate);
        };
        const auto side_pull = [&](double share) {
            return with_share(share).stress(1) - side_stress;
        };
        // Once it spalls, no narrowing can free its sides.
        const bool has_spalled = side_pull(4) < 0 || side_pull(0) > 0;
        const double share = has_spalled ? 2 : exact::rising_root(side_pull, 0, 4);
        bar = with_share(share);
        const bool has_failed = sign > 0 && (has_spalled || bar.solid.damage >= 1);
        curve.stress.distance.push_back(strain);
        curve.stress.value.push_back(has_failed ? 0 : sign * (bar.stress(0) - side_stress));
        curve.plastic_strain.push_back(bar.solid.plastic_strain);
        if (step == 1) {
            curve.youngs_modulus = curve.stress.value.back() / strain;
            curve.poisson_ratio = sign * (2 - share);
        }
        if (has_failed) {
            curve.failure_strain = strain;
            break;
        }
    }
    return curve;
}

}  // namespace ejecta::materials_test
