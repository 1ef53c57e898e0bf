#include <gtest/gtest.h>

#include <random>

#include "models/pic/decomposition/wide_halo.hpp"

namespace ejecta::test {
namespace {

template <int D>
void expect_dilation_reaches_just_the_nodes_within_its_radius(std::mt19937& random) {
    pic::Problem problem;
    problem.axes.resize(D);
    for (int a = 0; a < D; ++a) {
        problem.axes[a].cells = 1 + static_cast<Index>(random() % (a == 0 ? 70 : 9));
        problem.axes[a].boundaries.fill(random() % 2 == 0 ? pic::Boundary::kWall
                                                          : pic::Boundary::kPeriodic);
    }
    const Span rows(problem.axes.back().cells + 2);
    const pic::TileGrid<D> grid = pic::tile_grid_of<D>(problem, {rows, rows, rows, rows});
    const exec::NodeBox<D> cells = grid.grid_index.real_cells();
    const Vec<Index, D> source = cells.place(static_cast<Index>(random() % cells.size()));
    const int radius = 2 + static_cast<int>(random() % 3);

    std::vector<unsigned> words(grid.words());
    const unsigned bit = grid.bit_of(cells.index(source));
    grid.dilate(static_cast<Index>(bit / pic::kWordCells), 1U << bit % pic::kWordCells, radius,
                [&](Index word, unsigned bits) { words.at(word) |= bits; });

    int reached = 0;
    for (Index node = 0; node < grid.grid_index.nodes; ++node) {
        bool is_near = true;
        for (int a = 0; a < D; ++a) {
            const Index period = problem.axes[a].cells;
            const Index apart = std::abs(grid.grid_index.coordinates(node)[a] - source[a]);
            is_near = is_near && (grid.wraps(a) ? std::min(apart % period, period - apart % period)
                                                : apart) <= radius;
        }
        ASSERT_EQ(pic::NodeMask{words.data()}.has(grid.bit_of(node)), is_near) << node;
        reached += is_near ? 1 : 0;
    }
    for (const unsigned word : words) reached -= std::popcount(word);
    EXPECT_EQ(reached, 0) << "in the padding";
}

TEST(TileGrid, DilationReachesJustTheNodesWithinItsRadius) {
    std::mt19937 random(2628);
    for (int trial = 0; trial < 200; ++trial) {
        SCOPED_TRACE(trial);
        expect_dilation_reaches_just_the_nodes_within_its_radius<1>(random);
        expect_dilation_reaches_just_the_nodes_within_its_radius<2>(random);
        expect_dilation_reaches_just_the_nodes_within_its_radius<3>(random);
    }
}

}  // namespace
}  // namespace ejecta::test
