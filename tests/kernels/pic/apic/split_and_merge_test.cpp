#include <bit>
#include <map>

#include "kernels/pic/few_cells.hpp"

namespace ejecta::test {
namespace {

class SplitAndMerge : public OnFewCells {};

enum OptionalRule { kKeptFirst, kMeanByMass, kSummed, kLargest };

/// All that neither may change, of one material.
std::vector<double> conserved(const PlainParticles& particles, int material) {
    std::vector<double> sums(11);
    for (const PlainParticle& p : particles) {
        if (p.material != material) continue;
        double energy = p.energy + dot(p.velocity, p.velocity) / 2;
        for (int a = 0; a < 3; ++a) {
            energy += dot(p.gradient[a], p.gradient[a]) / 8;
            sums[a] += p.mass * p.position[a];
            sums[3 + a] += p.mass * p.velocity[a];
        }
        sums[6] += p.mass;
        sums[7] += p.mass * p.volume;
        sums[8] += p.mass * energy;
        sums[9] += p.mass * p.optional[kMeanByMass];
        sums[10] += p.optional[kSummed];
    }
    return sums;
}

void expect_conserved(const FewCells& grid, const PlainParticles& before,
                      const PlainParticles& after) {
    for (const int material : {0, 1}) {
        const std::vector<double> expected = conserved(before, material);
        const std::vector<double> found = conserved(after, material);
        for (std::size_t n = 0; n < found.size(); ++n)
            EXPECT_NEAR(found[n], expected[n], expected[6] * grid.round_off()) << n;
    }
}

TEST_P(SplitAndMerge, AParticleHalvesAcrossEachAxisThatIsDue) {
    in_each_geometry([](FewCells& grid) {
        PlainParticles before = grid.random_particles(45);
        for (PlainParticle& p : before) p.axes_to_split = p.id % (1U << grid.dimension());
        const PlainParticles after = grid.rig().split(before);
        expect_conserved(grid, before, after);
        std::size_t next = before.size();
        for (const PlainParticle& p : before) {
            PlainParticles parts{after[p.id]};
            for (int n = 1; n < 1 << std::popcount(p.axes_to_split); ++n, ++next) {
                parts.push_back(after.at(next));
                EXPECT_EQ(parts.back().id, next);
            }
            expect_conserved(grid, {p}, parts);
            for (const PlainParticle& part : parts) {
                EXPECT_EQ(part.axes_to_split, 0);
                EXPECT_EQ(part.mass, parts[0].mass);
                EXPECT_EQ(part.optional[kLargest], p.optional[kLargest]);
                for (int a = 0; a < grid.dimension(); ++a) {
                    const bool is_due = ((p.axes_to_split >> a) & 1U) != 0;
                    // It goes at most half-way to a wall.
                    const double to_wall =
                        grid.is_periodic(a)
                            ? 1
                            : std::min(p.position[a], grid.cells(a) - p.position[a]);
                    const double moved = is_due ? std::min(p.length[a] / 4, to_wall / 2) : 0;
                    EXPECT_NEAR(std::abs(part.position[a] - p.position[a]), moved, 1e-6);
                    EXPECT_NEAR(part.length[a], p.length[a] / (is_due ? 2 : 1), 1e-6);
                }
            }
        }
        EXPECT_EQ(next, after.size());
    });
}

TEST_P(SplitAndMerge, EachBoxOfACrowdedCellKeepsOneParticleOfEachMaterial) {
    in_each_geometry([](FewCells& grid) {
        PlainParticles before = grid.random_particles(90);
        for (PlainParticle& p : before) {
            for (int a = 0; a < grid.dimension(); ++a) p.position[a] = 1 + grid.random(0.01, 0.99);
        }
        before[0].position[0] = before[3].position[0] = 2.1;  // a cell that is not crowded
        const auto box_of = [](const PlainParticle& p) {
            Vec<Index, 4> box{0, 0, 0, p.material};
            for (int a = 0; a < 3; ++a) box[a] = static_cast<Index>(2 * p.position[a]);
            if (p.position[0] > 2) box[3] = 2 + static_cast<Index>(p.id);
            return box;
        };
        std::map<Vec<Index, 4>, PlainParticles> boxes;
        for (const PlainParticle& p : before) boxes[box_of(p)].push_back(p);

        const PlainParticles after = grid.rig().merge(before, 2);
        ASSERT_EQ(after.size(), boxes.size());
        for (const PlainParticle& joint : after) {
            const PlainParticles& parts = boxes.at(box_of(joint));
            expect_conserved(grid, parts, {joint});
            EXPECT_EQ(joint.id, parts[0].id);
            EXPECT_EQ(joint.optional[kKeptFirst], parts[0].optional[kKeptFirst]);
            double largest = -1;
            for (const PlainParticle& p : parts) largest = std::max(largest, p.optional[kLargest]);
            EXPECT_EQ(joint.optional[kLargest], largest);
        }
    });
}

ON_BOTH_DEVICES(SplitAndMerge);

}  // namespace
}  // namespace ejecta::test
