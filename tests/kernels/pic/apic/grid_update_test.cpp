#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class GridUpdate : public OnFewCells {};

double power_on_cells(const FewCells& grid, const NodeVectors& force, const NodeVectors& velocity,
                      const NodeField& weight) {
    double sum = 0;
    for (const FewCells::At& cell : grid.box(0, 0)) {
        const Index n = grid.node(cell);
        for (int a = 0; a < grid.dimension(); ++a) sum += weight[n] * force[a][n] * velocity[a][n];
    }
    return sum;
}

/// Each component is its slope times its own coordinate.
NodeVectors stretching(const FewCells& grid, const pic::Point& slope) {
    NodeVectors velocity;
    velocity.fill(NodeField(grid.nodes()));
    for (const FewCells::At& at : grid.box(-1, 1)) {
        for (int a = 0; a < grid.dimension(); ++a)
            velocity[a][grid.node(at)] = slope[a] * (at[a] + 0.5) * grid.side(a);
    }
    return velocity;
}

TEST_P(GridUpdate, TheViscousForceDoesTheWorkThatTheCornersAreCharged) {
    in_each_geometry([](FewCells& grid) {
        NodeField viscous(grid.nodes());
        for (FewCells::At corner : grid.box(0, 1)) {
            const Index n = grid.node(corner);
            const bool is_image = grid.is_periodic(0) && corner[0] == grid.cells(0);
            corner[0] = 0;
            viscous[n] = is_image ? viscous[grid.node(corner)] : grid.random(0, 1);
        }
        const NodeVectors moving = grid.random_vectors();
        const auto [force, expansion] =
            grid.rig().viscous_response(viscous, grid.random_vectors(), moving);
        double charged = 0;
        for (const FewCells::At& corner : grid.box(0, 1)) {
            if (!grid.is_periodic(0) || corner[0] < grid.cells(0))
                charged += viscous[grid.node(corner)] * expansion[grid.node(corner)];
        }
        EXPECT_GT(std::abs(charged), 1e-3);
        EXPECT_NEAR(power_on_cells(grid, force, moving, NodeField(grid.nodes(), 1)), charged,
                    grid.round_off());
    });
}

TEST_P(GridUpdate, TheViscousStressIsWholeAcrossAPlaneShockAndAQuarterInACollapse) {
    in_each_geometry([](FewCells& grid) {
        const auto share_of_a_pressure = [&](const pic::Point& strain, const pic::Point& motion) {
            const NodeVectors moving = stretching(grid, motion);
            const Index corner = grid.node({2, 1, 1});
            return grid.rig()
                       .viscous_response(NodeField(grid.nodes()), stretching(grid, strain), moving)
                       .expansion[corner] /
                   grid.rig().expansion(moving)[corner];
        };
        pic::Point along_last{};
        along_last[grid.dimension() - 1] = -1;
        EXPECT_NEAR(share_of_a_pressure(along_last, along_last), 1, grid.round_off());
        EXPECT_NEAR(share_of_a_pressure({}, along_last), 1, grid.round_off());
        if (grid.dimension() == 1) return;
        std::vector<double> sides(grid.dimension());
        for (int a = 0; a < grid.dimension(); ++a) sides[a] = grid.side(a);
        const auto [least, greatest] = std::ranges::minmax(sides);
        const auto in_long_cells = [kept = 1.5 * square(least / greatest)](double share) {
            return 1 + kept * (share - 1);
        };
        EXPECT_NEAR(share_of_a_pressure(along_last, {1, 0, 0}), in_long_cells(-0.125),
                    grid.round_off());
        if (grid.has_rings() || grid.dimension() == 3) {
            EXPECT_NEAR(share_of_a_pressure({-1, -1, -1}, along_last), in_long_cells(0.25),
                        grid.round_off());
        } else {
            EXPECT_NEAR(share_of_a_pressure({-1, 1, 0}, along_last), 1, grid.round_off());
        }
    });
}

TEST_P(GridUpdate, SharpeningIsSymmetricByMassAndSteepensARipple) {
    in_each_geometry([](FewCells& grid) {
        const NodeField mass = grid.random_field(0.01, 1);
        const NodeField strength = grid.random_field(0, 1);
        const NodeVectors one = grid.random_vectors();
        const NodeVectors other = grid.random_vectors();
        const NodeVectors sharper = grid.rig().sharpened(one, mass, strength);
        EXPECT_NEAR(power_on_cells(grid, sharper, other, mass),
                    power_on_cells(grid, grid.rig().sharpened(other, mass, strength), one, mass),
                    grid.round_off());
        EXPECT_GT(power_on_cells(grid, sharper, one, mass),
                  1.02 * power_on_cells(grid, one, one, mass));

        NodeVectors ripple = stretching(grid, {});
        for (const FewCells::At& at : grid.box(0, 0))
            ripple[0][grid.node(at)] = at[0] % 2 == 0 ? 1 : -1;
        const NodeField ones(grid.nodes(), 1);
        EXPECT_NEAR(grid.rig().sharpened(ripple, ones, ones)[0][grid.node({2, 1, 1})], 1.5,
                    grid.round_off());
    });
}

TEST_P(GridUpdate, TheLimiterSparesAnEvenSlopeAndNotAPeak) {
    in_each_geometry([](FewCells& grid) {
        NodeField divergence(grid.nodes());
        for (const FewCells::At& at : grid.box(-1, 1))
            divergence[grid.node(at)] = -5.0 - at[0] - at[1];
        const Index middle = grid.node({2, 1, 1});
        EXPECT_NEAR(grid.rig().limiter(divergence)[middle], 0, grid.round_off());
        std::fill(divergence.begin(), divergence.end(), -1);
        divergence[middle] = -4;
        const NodeField at_peak = grid.rig().limiter(divergence);
        EXPECT_NEAR(at_peak[middle], 0.75, grid.round_off());
        for (const FewCells::At& corner : grid.box(0, 1)) {
            if (grid.node(corner) != middle && corner[0] < grid.cells(0)) {
                EXPECT_EQ(at_peak[grid.node(corner)], 0);
            }
        }
    });
}

ON_BOTH_DEVICES(GridUpdate);

}  // namespace
}  // namespace ejecta::test
