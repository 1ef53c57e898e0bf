#pragma once

#include <functional>
#include <vector>

#include "exec/buffer.hpp"
#include "models/pic/setup/geometry.hpp"
#include "parallel/communicator.hpp"
#include "pic/seeding/seeder.hpp"

namespace ejecta::pic {

template <int D>
struct CellCutter;

/// Sides that let matter in, or push as it would, need only the cells along them, and those even
/// where an earlier grid filled them.
enum class SeedsFor { kCells, kSides };

/// A problem's regions and listed particles in a device's memory, as a Seeder.
template <int D>
class SeedSource {
public:
    SeedSource(exec::Device& device, const Problem& problem)
        : SeedSource(device, problem, grid_index_of<D>(problem).nodes) {}
    /// One that can seed only these cells.
    SeedSource(exec::Device& device, const Problem& problem, Span cells,
               SeedsFor purpose = SeedsFor::kCells);

    [[nodiscard]] const Seeder<D>& seeder() const { return seeder_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const { return findings_.download(); }
    void update(const std::vector<Region>& regions) { regions_.upload(regions); }

private:
    using CellFilter = std::function<bool(const Vec<Index, D>&)>;

    void fit_surfaces(const exec::Device& device, const CellCutter<D>& cutter, Span cells,
                      const CellFilter& is_wanted);
    void place_listed(const Problem& problem, Span cells);

    exec::Arena arena_;
    exec::Buffer<Region> regions_;
    exec::Buffer<RegionFindings> findings_;
    Seeder<D> seeder_;
};

/// What all the ranks have found, as one would have.
[[nodiscard]] std::vector<RegionFindings> joint_findings(parallel::Communicator& communicator,
                                                         std::vector<RegionFindings> own);

}  // namespace ejecta::pic
