#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class ClassicDeposit : public OnFewCells {};

TEST_P(ClassicDeposit, EachCellSharesEachMaterialsMassAmongItsCorners) {
    in_each_geometry([](FewCells& grid) {
        const PlainParticles particles = grid.random_particles(70);
        const int corners = power(2, grid.dimension());
        std::vector<double> expected(std::size_t{2} * corners * grid.nodes());
        for (const PlainParticle& p : particles) {
            FewCells::At cell;
            for (int a = 0; a < 3; ++a) cell[a] = static_cast<Index>(p.position[a]);
            for (int n = 0; n < corners; ++n) {
                expected[(grid.node(cell) * 2 + p.material) * corners + n] +=
                    p.mass * grid.corner_weight(p.position, {cell[0] + n % 2, cell[1] + n / 2 % 2,
                                                             cell[2] + n / 4});
            }
        }
        const std::vector<double> found = grid.rig().corner_shares(particles);
        ASSERT_EQ(found.size(), expected.size());
        for (std::size_t n = 0; n < found.size(); ++n)
            EXPECT_NEAR(found[n], expected[n], grid.round_off()) << n;
    });
}

ON_BOTH_DEVICES(ClassicDeposit);

}  // namespace
}  // namespace ejecta::test
