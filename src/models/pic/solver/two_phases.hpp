#pragma once

#include "exec/backend.hpp"
#include "models/pic/decomposition/halo_exchange.hpp"
#include "models/pic/setup/domain.hpp"
#include "pic/apic/pressure_relaxation.hpp"

namespace ejecta::pic::apic {

/// The arrays and the passes of pressure relaxation, for a run with both gas and condensed matter.
template <class Backend, class Real, int D>
class TwoPhases {
public:
    TwoPhases(Backend& device, Domain<Real, D>& domain)
        : device_(device), domain_(domain), cell_sums_(domain.field(kCellSums)) {
        for (Real*& field : corner_sums_) field = domain.field();
    }

    [[nodiscard]] Relaxation<Real> relaxation() const {
        return {corner_sums_[0], corner_sums_[1], corner_sums_[2]};
    }

    /// After the deposit, which has fetched the next ranks' starts.
    void relax_pressures(const Particles<Real, D>& particles, const exec::Segments& segments) {
        const HaloExchange halo(device_, domain_.slabs());
        const exec::NodeBox<D> corners = domain_.grid_index().all_corners();
        exec::segmented_sum(device_, segments,
                            DepositPhases<Real, D>{domain_.constants(), particles}, cell_sums_);
        halo.fetch_neighbours(Fields().add(cell_sums_, kCellSums));
        exec::for_each_node<Real>(
            device_, domain_.slabs().own(corners),
            GatherPhases<Real, D>{domain_.grid_index(), segments.start, cell_sums_, corner_sums_});
        const Fields sums(corner_sums_);
        halo.fetch_images(sums);
        exec::for_each(device_, domain_.corners().groups,
                       JoinPhaseImages<Real>{domain_.corners(), corner_sums_});
        halo.return_images(sums);
        halo.fetch_upper_corners(sums);
        exec::for_each_node<Real>(device_, domain_.slabs().own(corners, 1),
                                  RelaxPressures<Real, D>{corner_sums_, relaxation()});
    }

private:
    static constexpr int kCellSums = DepositPhases<Real, D>::kNodes * kPhaseSums;

    Backend& device_;
    const Domain<Real, D>& domain_;
    Real* cell_sums_;
    Vec<Real*, kPhaseFields> corner_sums_{};
};

}  // namespace ejecta::pic::apic
