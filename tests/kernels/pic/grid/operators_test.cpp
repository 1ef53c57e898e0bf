#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class GridOperators : public OnFewCells {};

TEST_P(GridOperators, TheShapeFunctionsAreTheLinearAndQuadraticBSplines) {
    in_each_geometry([](FewCells& grid) {
        for (const pic::Point& fraction : {pic::Point{0, 0.5, 0.999}, {0.37, 0.81, 0.06}}) {
            const std::vector<double> weights = grid.rig().weights(fraction);
            const int corners = power(2, grid.dimension());
            for (int n = 0; n < corners; ++n)
                EXPECT_NEAR(weights[n], grid.corner_weight(fraction, {n % 2, n / 2 % 2, n / 4}),
                            grid.round_off() / 50);
            for (int n = 0; n < power(3, grid.dimension()); ++n)
                EXPECT_NEAR(weights[corners + n],
                            grid.centre_weight(fraction, {n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1}),
                            grid.round_off() / 50);
        }
    });
}

TEST_P(GridOperators, TheDivergenceIsTheTransposeOfTheGradient) {
    in_each_geometry([](FewCells& grid) {
        const NodeField pressure = grid.random_field();
        const NodeVectors force = grid.rig().force(pressure);
        NodeVectors velocity;
        velocity.fill(NodeField(grid.nodes()));
        double power_on_cells = 0;
        for (const FewCells::At& cell : grid.box(0, 0)) {
            for (int a = 0; a < grid.dimension(); ++a) {
                velocity[a][grid.node(cell)] = grid.random(-1, 1);
                power_on_cells += force[a][grid.node(cell)] * velocity[a][grid.node(cell)];
            }
        }
        const NodeField expansion = grid.rig().expansion(velocity);
        double power_of_corners = 0;
        for (const FewCells::At& corner : grid.box(0, 1))
            power_of_corners += pressure[grid.node(corner)] * expansion[grid.node(corner)];
        EXPECT_GT(std::abs(power_on_cells), 1e-3);
        EXPECT_NEAR(power_on_cells, power_of_corners, grid.round_off());
    });
}

/// Of a cell's size, with its middle this many cells along the first axis; for rings, per radian.
double volume_about(const FewCells& grid, double along_first_axis) {
    double volume = grid.has_rings() ? along_first_axis * grid.side(0) : 1;
    for (int a = 0; a < grid.dimension(); ++a) volume *= grid.side(a);
    return volume;
}

TEST_P(GridOperators, BothAreExactForLinearFields) {
    in_each_geometry([](FewCells& grid) {
        constexpr pic::Point kSlope{0.7, -1.1, 0.4};
        NodeField pressure(grid.nodes(), 5);
        NodeVectors velocity;
        velocity.fill(NodeField(grid.nodes()));
        double divergence = grid.has_rings() ? kSlope[0] : 0;
        for (int a = 0; a < grid.dimension(); ++a) {
            divergence += kSlope[a];
            for (const FewCells::At& at : grid.box(-1, 1)) {
                pressure[grid.node(at)] += kSlope[a] * at[a] * grid.side(a);
                velocity[a][grid.node(at)] = kSlope[a] * (at[a] + 0.5) * grid.side(a);
            }
        }
        const NodeVectors force = grid.rig().force(pressure);
        const NodeField expansion = grid.rig().expansion(velocity);
        for (const FewCells::At& at : grid.box(1, -1)) {
            for (int a = 0; a < grid.dimension(); ++a)
                EXPECT_NEAR(force[a][grid.node(at)], -kSlope[a] * volume_about(grid, at[0] + 0.5),
                            grid.round_off());
            if (grid.has_rings() && at[0] == 1)
                continue;  // the cell on the axis has widths of its own
            EXPECT_NEAR(expansion[grid.node(at)], divergence * volume_about(grid, at[0]),
                        grid.round_off());
        }
    });
}

ON_BOTH_DEVICES(GridOperators);

}  // namespace
}  // namespace ejecta::test
