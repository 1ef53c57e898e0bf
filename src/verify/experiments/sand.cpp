// Craters in dry sand, against the exponents of the scaling laws.
#include <cmath>

#include "run/examples.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr double kMu = 0.41;  // of dry sand: the exponent of the impact's speed in its coupling
constexpr double kLimit = 15;
constexpr double kBeadRadius = 0.006;

/// The slope of the logarithm of the speed against that of the distance, from twice the bead's
/// radius to 0.6 of the crater's. The law's own fall near the rim is divided out.
double ejecta_slope(const Listing& ejecta, double gravity, double crater_radius) {
    constexpr int kBins = 8;
    const double nearest = 2 * kBeadRadius;
    const double range = std::log(0.6 * crater_radius / nearest);
    std::array<std::array<double, 3>, kBins> sums{};
    const auto& columns = ejecta.columns;
    for (std::size_t n = 0; n < columns.get("mass").size(); ++n) {
        // Back along its parabola, since a straight flight would misplace the slow ones.
        const double rise = columns.get("velocity_z")[n];
        const double flight =
            (std::sqrt(rise * rise + 2 * gravity * columns.get("z")[n]) - rise) / gravity;
        const double x = columns.get("r")[n] - flight * columns.get("velocity_r")[n];
        const double bin = kBins * std::log(x / nearest) / range;
        if (!(bin >= 0 && bin < kBins)) continue;
        const double speed =
            std::sqrt(std::pow(columns.get("speed")[n], 2) + 2 * gravity * columns.get("z")[n]);
        const std::array terms{1.0, std::log(x),
                               std::log(speed / std::pow(1 - x / (1.3 * crater_radius), 0.3))};
        for (std::size_t k = 0; k < 3; ++k)
            sums[static_cast<std::size_t>(bin)][k] += columns.get("mass")[n] * terms[k];
    }
    Profile means;
    for (const auto& [mass, distance, speed] : sums) {
        if (mass == 0) continue;
        means.distance.push_back(distance / mass);
        means.value.push_back(speed / mass);
    }
    return means.slope();
}

void sand_craters(Harness& harness) {
    harness.credit(
        "the laws of K. A. Holsapple (1993), and of K. R. Housen and Holsapple (2011), from "
        "secondary sources.");
    Profile volumes;
    for (const double times_earths : {125, 500, 2000}) {
        const double gravity = 9.81 * times_earths;
        const double end = 5e-3 * std::pow(500 / times_earths, (1 + kMu) / (2 + kMu));
        Simulation simulation =
            harness.start(Configuration::from_text(run::example("sand_crater")),
                          {{"gravity.1", text(-gravity)}, {"time.end", text(end)}});
        // The law is for the transient crater, which then slumps.
        double volume = 0;
        double radius = 0;
        for (int look = 5; look <= 20; ++look) {
            simulation.advance(end * look / 20);
            const NamedValues<double> now = simulation.observe();
            if (now.get("crater_volume") > volume)
                std::tie(volume, radius) =
                    std::pair(now.get("crater_volume"), now.get("crater_radius"));
        }
        harness.note_energy(simulation, 1e-11);
        volumes.distance.push_back(std::log10(times_earths));
        volumes.value.push_back(std::log10(volume));
        if (times_earths > 125) continue;
        harness.compare("125 g", "slope of ejecta", -1 / kMu,
                        ejecta_slope(simulation.results().listings.get("ejecta"), gravity, radius),
                        kLimit);
    }
    harness.compare("125 to 2000 g", "power of gravity", -3 * kMu / (2 + kMu), volumes.slope(),
                    kLimit);
    harness.label_axes("log10 of gravity over the Earth's", "log10 of volume (m³)");
    harness.draw("apic", volumes);
}

}  // namespace

std::vector<Case> sand_cases() {
    return {{"sand_craters",
             "How craters in sand scale with gravity, and their ejecta with distance", false,
             sand_craters}};
}

}  // namespace ejecta::verify
