#pragma once

#include <vector>

#include "exec/buffer.hpp"
#include "models/pic/problem.hpp"
#include "pic/seeding.hpp"

namespace ejecta::pic {

/// A problem's regions and listed particles in a device's memory, as a Seeder.
template <int D>
class SeedSource {
public:
    SeedSource(exec::Device& device, const Problem& problem);

    [[nodiscard]] const Seeder<D>& seeder() const { return seeder_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const { return findings_.download(); }
    void update(const std::vector<Region>& regions) { regions_.upload(regions); }

private:
    void place_listed(const Problem& problem);

    exec::Arena arena_;
    exec::Buffer<Region> regions_;
    exec::Buffer<RegionFindings> findings_;
    Seeder<D> seeder_;
};

}  // namespace ejecta::pic
