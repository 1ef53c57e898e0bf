#pragma once

#include <algorithm>
#include <vector>

#include "exec/backend.hpp"
#include "models/pic/domain.hpp"
#include "models/pic/solver.hpp"

namespace ejecta::pic {

/// The regions on the device, ready for a scheme to plant its particles.
template <class Backend, int D>
class Sowing {
public:
    template <class Real>
    Sowing(Backend& device, const Problem& problem, Domain<Real, D>& domain)
        : device_(device),
          regions_(device, problem.regions),
          code_(device, problem.code),
          findings_(device, problem.regions.size()),
          seeder_{domain.lattice(),
                  domain.frame(),
                  problem.units,
                  problem.axisymmetric,
                  problem.scheme != Scheme::kApic,
                  regions_.data(),
                  static_cast<int>(problem.regions.size()),
                  has_mixed_patterns(problem.regions),
                  code_.data(),
                  domain.template materials_in<double>(problem),
                  findings_.data()} {
        std::vector<Region> weighed = problem.regions;
        for (int n = 0; n < seeder_.region_count; ++n) {
            if (weighed[n].heat_kind != Region::Heat::kTotalEnergy) continue;
            weighed[n].mass = sum_over_cells(WeighRegion<D>{seeder_, n}) * problem.mass_unit();
        }
        regions_.upload(weighed);
    }

    [[nodiscard]] const Seeder<D>& seeder() const { return seeder_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const { return findings_.download(); }

    /// Writes where each cell's seeds will begin, and returns how many there are in all.
    Index count(Index* start) {
        const double total = sum_over_cells(CountSeeds<D>{seeder_, start});
        check_particle_count(total);
        device_.exclusive_scan(start, seeder_.lattice.nodes + 1);
        return static_cast<Index>(total);
    }

private:
    static bool has_mixed_patterns(const std::vector<Region>& regions) {
        return std::any_of(regions.begin(), regions.end(), [&](const Region& region) {
            return region.pattern.count != regions[0].pattern.count;
        });
    }

    template <class Kernel>
    double sum_over_cells(const Kernel& kernel) {
        const exec::Buffer<exec::WideSum> total(device_, 1);
        exec::sum(device_, seeder_.lattice.nodes, kernel, total.data());
        return total.read().value();
    }

    Backend& device_;
    exec::Buffer<Region> regions_;
    exec::Buffer<expression::Instruction> code_;
    exec::Buffer<RegionFindings> findings_;
    Seeder<D> seeder_;
};

}  // namespace ejecta::pic
