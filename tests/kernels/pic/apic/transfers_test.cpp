#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class Transfers : public OnFewCells {};

/// Component `a` of the particle's affine velocity field, at a centre.
double velocity_at(const PlainParticle& p, int a, const FewCells::At& centre) {
    double velocity = p.velocity[a];
    for (int b = 0; b < 3; ++b) velocity += p.gradient[a][b] * (centre[b] + 0.5 - p.position[b]);
    return velocity;
}

void add_to_nodes(const FewCells& grid, const PlainParticle& p, double flow_work, NodeSums& sums) {
    for (const FewCells::At& at : grid.box(-1, 1)) {
        FewCells::At centre = at;
        FewCells::At corner = at;
        for (int a = 0; a < grid.dimension(); ++a) {
            centre[a] = grid.is_periodic(a) ? (at[a] + grid.cells(a)) % grid.cells(a)
                                            : std::clamp(at[a], 0, grid.cells(a) - 1);
            if (grid.is_periodic(a)) corner[a] = centre[a];
        }
        const double mass = p.mass * grid.centre_weight(p.position, at);
        sums.mass[grid.node(centre)] += mass;
        for (int a = 0; a < grid.dimension(); ++a) {
            const bool is_mirrored = !grid.is_periodic(a) && centre[a] != at[a];
            sums.velocity[a][grid.node(centre)] +=
                (is_mirrored ? -mass : mass) * velocity_at(p, a, at);
        }
        sums.volume[grid.node(corner)] += p.mass * p.volume * grid.corner_weight(p.position, at);
        sums.viscous_work[grid.node(corner)] +=
            p.mass * p.viscous_work * grid.corner_weight(p.position, at);
        sums.pressure_volume[grid.node(corner)] +=
            p.mass * flow_work * grid.corner_weight(p.position, at);
    }
}

TEST_P(Transfers, ParticleToGridIsThePlainSumFromTheMiddleOfTheStep) {
    in_each_geometry([](FewCells& grid) {
        constexpr double kStep = 0.02;
        PlainParticles particles = grid.random_particles(70);
        for (PlainParticle& p : particles) p.viscous_work = grid.random(0, 1);
        const NodeSums found = grid.rig().particle_to_grid(particles, kStep);
        const NodeField zeros(grid.nodes());
        NodeSums expected{zeros, {zeros, zeros, zeros}, zeros, zeros, zeros};
        for (PlainParticle p : particles) {
            for (int a = 0; a < grid.dimension(); ++a)
                p.position[a] += p.velocity[a] * kStep / 2 / grid.side(a);
            add_to_nodes(grid, p, (FewCells::kGammas[p.material] - 1) * p.energy, expected);
        }
        for (const FewCells::At& at : grid.box(0, 0)) {
            const Index n = grid.node(at);
            EXPECT_NEAR(found.mass[n], expected.mass[n], grid.round_off());
            EXPECT_NEAR(found.volume[n], expected.volume[n], grid.round_off());
            EXPECT_NEAR(found.viscous_work[n], expected.viscous_work[n], grid.round_off());
            EXPECT_NEAR(found.pressure_volume[n], expected.pressure_volume[n], grid.round_off());
            for (int a = 0; a < grid.dimension(); ++a)
                EXPECT_NEAR(found.mass[n] * found.velocity[a][n], expected.velocity[a][n],
                            grid.round_off());
        }
    });
}

/// Step 7 of docs/method.md.
FromGrid plain_gather(const FewCells& grid, const PlainParticle& p, const NodeVectors& before,
                      const NodeVectors& after, const NodeVectors& mean,
                      const NodeField& smoothing) {
    FromGrid taken{};
    for (int a = 0; a < grid.dimension(); ++a) {
        for (const FewCells::At& at : grid.box(-1, 1)) {
            const Index n = grid.node(at);
            const double weight = grid.centre_weight(p.position, at);
            const double misfit = velocity_at(p, a, at) - before[a][n];
            const double offered = after[a][n] + (1 - smoothing[n]) * misfit;
            taken.particle.velocity[a] += weight * offered;
            for (int b = 0; b < grid.dimension(); ++b)
                taken.particle.gradient[a][b] +=
                    4 * weight * offered * (at[b] + 0.5 - p.position[b]);
            taken.mean_velocity[a] += weight * mean[a][n];
            taken.heat +=
                weight * ((1 - square(1 - smoothing[n])) * square(misfit) + square(offered)) / 2;
        }
        taken.heat -= square(taken.particle.velocity[a]) / 2 +
                      dot(taken.particle.gradient[a], taken.particle.gradient[a]) / 8;
    }
    return taken;
}

TEST_P(Transfers, GridToParticleIsTheAffineFitAndHeatsByWhatThatLoses) {
    in_each_geometry([](FewCells& grid) {
        for (const double least_smoothing : {0.0, 1.0}) {
            const PlainParticles particles = grid.random_particles(40);
            const NodeVectors before = grid.random_vectors();
            const NodeVectors after = grid.random_vectors();
            const NodeVectors mean = grid.random_vectors();
            const NodeField smoothing = grid.random_field(least_smoothing, 1);
            const std::vector<FromGrid> all =
                grid.rig().grid_to_particle(particles, before, after, mean, smoothing);
            for (const PlainParticle& p : particles) {
                const FromGrid& found = all[p.id];
                const FromGrid expected = plain_gather(grid, p, before, after, mean, smoothing);
                EXPECT_NEAR(found.heat, expected.heat, grid.round_off());
                EXPECT_GT(found.heat, 0);
                for (int a = 0; a < 3; ++a) {
                    EXPECT_NEAR(found.particle.velocity[a], expected.particle.velocity[a],
                                grid.round_off());
                    EXPECT_NEAR(found.mean_velocity[a], expected.mean_velocity[a],
                                grid.round_off());
                    for (int b = 0; b < 3; ++b)
                        EXPECT_NEAR(found.particle.gradient[a][b], expected.particle.gradient[a][b],
                                    grid.round_off());
                }
            }
        }
    });
}

ON_BOTH_DEVICES(Transfers);

}  // namespace
}  // namespace ejecta::test
