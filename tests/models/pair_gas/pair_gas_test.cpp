#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "columns.hpp"

namespace ejecta::test {
namespace {

/// Points in a box from the origin, and all their first images, found without cells.
struct Scene {
    int dimension;
    Vec3 size;
    std::array<std::string, 3> sides;
    std::vector<Vec3> x;

    struct Image {
        std::size_t of;
        Vec3 x;
        Vec3 sign;
    };

    Scene(std::mt19937& random, int count, const std::vector<double>& widths)
        : dimension(2 + static_cast<int>(random() % 2)), size(), x(count) {
        for (int a = 0; a < dimension; ++a) {
            size[a] = widths[random() % widths.size()];
            sides[a] = std::array{"periodic", "periodic", "wall", "free"}[random() % 4];
            const double spill = sides[a] == "free" ? 1 : -0.05;
            for (Vec3& point : x)
                point[a] = std::uniform_real_distribution(-spill, size[a] + spill)(random);
        }
    }

    [[nodiscard]] Configuration configuration(const Settings& settings) const {
        const auto text = [&](const Vec3& v) {
            return fmt::format("[{}]", fmt::join(v.begin(), v.begin() + dimension, ","));
        };
        std::vector<std::string> points(x.size());
        std::transform(x.begin(), x.end(), points.begin(), text);
        Configuration made = parse(R"({"model": "pair_gas", "time": {"end": 0}})",
                                   {{"points", fmt::format("[{}]", fmt::join(points, ","))},
                                    {"box.lower", text({})},
                                    {"box.upper", text(size)}});
        for (int a = 0; a < dimension; ++a)
            made.set(std::string("boundaries.") + "xyz"[a], sides[a]);
        return with(made, settings);
    }

    [[nodiscard]] std::vector<Image> images() const {
        std::vector<Image> all;
        for (std::size_t n = 0; n < x.size(); ++n) all.push_back({n, x[n], {1, 1, 1}});
        for (int a = 0; a < dimension; ++a) {
            for (std::size_t n = sides[a] == "free" ? 0 : all.size(); n-- > 0;) {
                for (const int end : {0, 1}) {
                    Image image = all[n];
                    image.sign[a] = sides[a] == "wall" ? -1 : 1;
                    image.x[a] = image.sign[a] * image.x[a] +
                                 (sides[a] == "wall" ? 2 * end : 2 * end - 1) * size[a];
                    all.push_back(image);
                }
            }
        }
        return all;
    }
};

void expect_forces(Simulation gas, const std::vector<Vec3>& expected) {
    const std::vector<Vec3> found = vectors_of(gas.snapshot(), "points", "acceleration");
    for (std::size_t n = 0; n < found.size(); ++n)
        ASSERT_LE(norm(found[n] - expected[n]), 1e-9 * (1 + norm(expected[n])))
            << n << gas.configuration().json();
}

Configuration warm_gas(const Settings& settings) {
    return parse(
        R"({"model": "pair_gas", "lattice": {"kind": "triangular", "cells": [6, 4], "density": 0.8},
                     "initial": {"temperature": 1}, "time": {"end": 0.3, "step": 0.002}})",
        settings);
}

class PairGas : public OnDevice {};

TEST_P(PairGas, ForcesWithinACutoffEqualThoseOfAllPairs) {
    std::mt19937 random(2618);
    for (int round = 0; round < 60; ++round) {
        // One, two and three cells wide, and just short of two, three and four.
        const Scene scene(random, 1 + static_cast<int>(random() % 120),
                          {2.5, 3, 4.9999999, 5, 7.4999999999, 7.5, 9.99999, 21});
        const bool tapers = round % 2 == 0;
        const auto push = [&](double r) {
            const auto bare = [](double s) { return 48 * std::pow(s, -13) - 24 * std::pow(s, -7); };
            return tapers ? std::pow(1 - r / 2.5, 2) / std::pow(r, 3) : bare(r) - bare(2.5);
        };
        std::vector<Vec3> forces(scene.x.size());
        for (const Scene::Image& image : scene.images()) {
            for (std::size_t n = 0; n < forces.size(); ++n) {
                const double r = norm(scene.x[n] - image.x);
                if (r > 0 && r < 2.5) forces[n] = forces[n] + push(r) / r * (scene.x[n] - image.x);
            }
        }
        expect_forces(start(scene.configuration(
                          {{"force", tapers ? R"({"law": "power", "exponent": 3, "taper": true})"
                                            : "null"}})),
                      forces);
    }
}

TEST_P(PairGas, ListsThatHaveAgedOrOverflowedGiveTheForcesOfFreshCells) {
    // The points fill a corner of the box, and so have more partners than its mean density
    // suggests.
    const Settings corner{{"box", R"({"lower": [-0.4, 0], "upper": [30, 20]})"},
                          {"boundaries.x", R"(["wall", "free"])"},
                          {"initial.velocity", "[-1, -3]"}};
    Simulation gas = start(warm_gas(corner));
    while (!gas.finished()) {
        gas.advance(Simulation::kNever, 37);
        const Snapshot now = gas.snapshot();
        std::vector<std::string> points;
        for (const Vec3& x : vectors_of(now, "points", "position"))
            points.push_back(fmt::format("[{},{}]", x[0], x[1]));
        // A piston, even at rest, leaves no lists.
        expect_forces(
            start(with(warm_gas(corner), {{"lattice", "null"},
                                          {"points", fmt::format("[{}]", fmt::join(points, ","))},
                                          {"boundaries.x.0", R"({"kind": "piston"})"}})),
            vectors_of(now, "points", "acceleration"));
    }
}

TEST_P(PairGas, ForcesOfNearestNeighboursEqualThoseOfAFullSearch) {
    std::mt19937 random(1557);
    for (int round = 0; round < 30; ++round) {
        const Scene scene(random, 10 + static_cast<int>(random() % 90), {3, 10, 40});
        const bool historical = round % 3 == 0;
        std::vector<Scene::Image> images = scene.images();
        std::vector<Vec3> forces(scene.x.size());
        for (std::size_t n = 0; n < forces.size(); ++n) {
            const auto distance = [&](const Scene::Image& image) {
                const Vec3 d = image.x - scene.x[n];
                return historical ? std::abs(d[0]) + std::abs(d[1]) + std::abs(d[2]) : norm(d);
            };
            std::partial_sort(
                images.begin(), images.begin() + 9, images.end(),
                [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
            for (int k = 1; k <= 8; ++k) {
                const Vec3 away = scene.x[n] - images[k].x;
                const Vec3 force = (historical ? 1 : 0.5) / dot(away, away) * away;
                forces[n] = forces[n] + force;
                for (int a = 0; a < 3 && !historical; ++a)
                    forces[images[k].of][a] -= images[k].sign[a] * force[a];
            }
        }
        // Two images of a point itself are equally near across a narrow periodic box, and neither
        // is right.
        if (std::count(scene.sides.begin(), scene.sides.end(), "periodic") > 0 &&
            std::count(scene.size.begin(), scene.size.end(), 3) > 0)
            continue;
        expect_forces(
            start(scene.configuration({{"force.law", "power"},
                                       {"nearest", "8"},
                                       {"rule", historical ? "historical" : "symmetric"}})),
            forces);
    }
}

TEST_P(PairGas, APistonsWorkAndTheDashpotsHeatAreBooked) {
    for (const Settings& own :
         {Settings{{"damping", "2"}, {"conduction", "1"}},
          Settings{{"nearest", "6"}, {"force.law", "power"}, {"force.exponent", "5"}}}) {
        const NamedValues<double> end =
            finish(with(warm_gas(own),
                        {{"boundaries.x", R"([{"kind": "piston", "speed": "1 + t"}, "wall"])"}}))
                .observe();
        EXPECT_LT(std::abs(end.get("energy_error")), 4e-4);
        EXPECT_GT(end.get("work"), 2);
        EXPECT_EQ(end.get("internal_energy") > 0.3, own[0].first == "damping");
    }
}
ON_BOTH_DEVICES(PairGas);

TEST(PairGases, InOpenSpaceTheVirialAndTheMomentumAreExact) {
    Simulation gas(example("pasta_ulam",
                           {{"boundaries", R"({"x": "free", "y": "free"})"}, {"time.end", "20"}}),
                   {"cpu", 1});
    EXPECT_LT(largest_energy_error(gas, 50), 4e-4);
    const Snapshot end = gas.snapshot();
    const std::vector<Vec3> x = vectors_of(end, "points", "position");
    const std::vector<Vec3> force = vectors_of(end, "points", "acceleration");
    double virial = 0;
    for (std::size_t n = 0; n < x.size(); ++n) virial += dot(x[n], force[n]);
    EXPECT_NEAR(virial, 4 * 256, 1e-9);
    EXPECT_NEAR(gas.observe().get("momentum_y"), 0, 1e-11);
}

TEST(PairGases, ConductionEvensOutHeatAndAnIdealGasHasAFlatPairDistribution) {
    const auto spread = [](const char* conduction) {
        Simulation gas(warm_gas({{"damping", "2"}, {"conduction", conduction}}), {"cpu", 1});
        gas.advance();
        const std::vector<double> heat =
            gas.snapshot().species[0].value.records.get("heat").values();
        return *std::max_element(heat.begin(), heat.end()) -
               *std::min_element(heat.begin(), heat.end());
    };
    EXPECT_LT(spread("30"), 0.5 * spread("0"));
    const Snapshot random =
        Simulation(warm_gas({{"lattice", R"({"kind": "cubic", "cells": [20, 20, 20]})"},
                             {"initial.jitter", "10"}}),
                   {"cpu", 1})
            .snapshot();
    EXPECT_NEAR(random.mesh->records.get("pair_distribution").values()[90], 1, 0.04);
}

TEST(PairGases, DegenerateInputIsRefused) {
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"points: two start at (1, 1)", {{"points", "[[1, 1], [1, 1]]"}}},
             {"mass", {{"mass", "0"}}},
             {"lattice.cells: the box is", {{"lattice.cells", "[1, 9]"}}},
             {"is on a wall", {{"boundaries.x", "wall"}, {"points", "[[-1, 1]]"}}},
             {"nearest: there are 48 points", {{"nearest", "48"}}},
             {"lattice.where: there are 0", {{"lattice.where", "x < 0"}}},
             {"gravity: would speed", {{"gravity", "[0, 1]"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(warm_gas(own), {"cpu", 1});
                        }),
                        part);
    }
    EXPECT_MENTIONS(
        message_of<RunFailure>([] {
            Simulation(warm_gas({{"points", "[[1, 1], [1, 1.001]]"}}), {"cpu", 1}).advance();
        }),
        "flung");
}

}  // namespace
}  // namespace ejecta::test
