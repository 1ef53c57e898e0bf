#include <algorithm>
#include <numeric>

#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class SortInTiles : public OnFewCells {};

Index cell_of(const FewCells& grid, const PlainParticle& p) {
    FewCells::At at{};
    std::copy(p.position.begin(), p.position.end(), at.begin());
    return grid.node(at);
}

TEST_P(SortInTiles, IsTheStableSortWhateverShareMovesOrLeavesOrIsNew) {
    in_each_geometry([](FewCells& grid) {
        for (const auto& [moving, fresh] : {std::pair{0.0, 0}, {0.1, 7}, {1.0, 40}}) {
            PlainParticles particles = grid.random_particles(90);
            std::ranges::stable_sort(particles, {},
                                     [&](const auto& p) { return cell_of(grid, p); });
            std::vector<Index> keys;
            for (const PlainParticle& p : particles) {
                const bool moves = grid.random(0, 1) < moving;
                keys.push_back(moves && grid.random(0, 1) < 0.2
                                   ? grid.nodes()
                                   : cell_of(grid, moves ? grid.random_particles(1)[0] : p));
            }
            std::vector<Index> expected(keys.size());
            std::iota(expected.begin(), expected.end(), 0);
            std::erase_if(expected, [&](Index n) { return keys[n] == grid.nodes(); });
            std::ranges::stable_sort(expected, {}, [&](Index n) { return keys[n]; });
            EXPECT_EQ(grid.rig().order_in_tiles(particles, fresh, keys), expected) << moving;
        }
    });
}

ON_BOTH_DEVICES(SortInTiles);

}  // namespace
}  // namespace ejecta::test
