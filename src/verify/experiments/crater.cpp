// Prater's shot: a sphere of aluminium strikes 6061-T6 at 7 km/s, and flash X-rays follow the
// crater.
#include <fmt/core.h>

#include <cmath>

#include "run/examples.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kCraterCredit =
    "R. F. Prater (1970), as tabulated by Pierazzo and others, Meteoritics & Planetary Science 43 "
    "(2008); transcribed by G. Laughlin (oklo/deorbit, MIT licence).";

/// In mm, against µs.
struct Growth {
    Profile radius;
    Profile depth;
};

Growth measured_growth() {
    return {{{2.845,  3.082,  5.098,  5.216,  6.402,  6.639,  6.758,  7.825,  7.943,
              8.18,   9.247,  9.721,  14.226, 15.412, 16.716, 17.427, 22.051, 25.726,
              27.149, 27.741, 27.741, 37.344, 39.952, 40.664, 40.901, 43.865, 43.983,
              44.102, 44.932, 47.895, 51.452, 52.4,   58.684, 69.235, 72.673},
             {7.505,  8.475,  8.835,  10.255, 10.480, 10.505, 11.065, 11.405, 11.065,
              10.685, 11.855, 11.110, 12.215, 12.780, 12.510, 13.255, 13.415, 13.595,
              13.460, 13.095, 13.140, 12.985, 13.550, 13.660, 13.435, 13.300, 12.420,
              13.210, 12.895, 13.300, 12.490, 12.645, 12.805, 13.210, 12.670}},
            {{2.633, 2.872, 4.787, 6.462, 6.582, 7.779, 9.334, 14.121, 14.839, 25.25, 27.04, 40.808,
              43.68, 52.176, 68.81},
             {8.250, 8.250, 8.690, 11.250, 10.660, 12.560, 12.130, 12.930, 12.930, 13.040, 12.950,
              12.810, 12.450, 13.220, 13.240}}};
}

/// The shots scatter, so this is the line, in the logarithm of time, through those near the time.
double measured_at(const Profile& shots, double time) {
    constexpr double kReach = 1.6;
    Profile near = shots.between(time / kReach, time * kReach);
    for (double& distance : near.distance) distance = std::log(distance / time);
    return near.mean() - near.slope() * Profile{near.value, near.distance}.mean();
}

Growth computed_growth(Harness& harness, int cells_to_radius) {
    constexpr int kEnd = 45;
    Simulation simulation = harness.start(
        Configuration::from_text(run::example("crater"), "crater"),
        {{"grid.cells", fmt::format("[{}, {}]", 7 * cells_to_radius, 10 * cells_to_radius)}});
    Growth growth;
    for (int time = 1; time <= kEnd; time += time < 20 ? 1 : 5) {
        simulation.advance(1e-6 * time);
        const NamedValues<double> now = simulation.observe();
        growth.radius.distance.push_back(time);
        growth.radius.value.push_back(1e3 * now.get("crater_radius"));
        growth.depth.value.push_back(1e3 * now.get("crater_depth"));
    }
    growth.depth.distance = growth.radius.distance;
    harness.note_energy(simulation, kRoundOff);
    return growth;
}

void compare_craters(Harness& harness, const std::vector<int>& resolutions) {
    constexpr double kGrown = 20;  // µs
    const Growth measured = measured_growth();
    const auto last = [](const Profile& shots) {
        return shots.between(kGrown, shots.distance.back() + 1).mean();
    };
    harness.credit(kCraterCredit);
    harness.label_axes("time (µs)", "size of the crater (mm)");
    harness.draw("measured radius", measured.radius);
    harness.draw("measured depth", measured.depth);
    for (const int cells : resolutions) {
        const std::string shot = fmt::format("{} cells to the radius", cells);
        const Growth computed = computed_growth(harness, cells);
        // Cells so large only show the trend, and are held to the spread among published codes.
        const auto limit = [&](double usual) { return cells < 8 ? 15 : usual; };
        harness.compare(shot, "final radius, mm", last(measured.radius),
                        computed.radius.value.back(), limit(5));
        harness.compare(shot, "final depth, mm", last(measured.depth), computed.depth.value.back(),
                        limit(9));
        for (const double time : {5, 10, 20}) {
            harness.compare(shot, fmt::format("radius at {} µs, mm", time),
                            measured_at(measured.radius, time),
                            computed.radius.between(time - 0.5, time + 0.5).mean(), limit(7));
        }
        harness.draw(fmt::format("radius, {} cells", cells), computed.radius);
        harness.draw(fmt::format("depth, {} cells", cells), computed.depth);
    }
}

}  // namespace

std::vector<Case> crater_cases() {
    return {{"crater", "Prater's crater in aluminium 6061-T6, at 7 km/s", true,
             [](Harness& harness) { compare_craters(harness, {8}); }},
            {"crater_cells", "The same, with cells twice and half as large", false,
             [](Harness& harness) {
                 compare_craters(harness, {4, 16});
             }}};
}

}  // namespace ejecta::verify
