#pragma once

#include <vector>

#include "exec/backend.hpp"
#include "models/pic/setup/domain.hpp"
#include "pic/readout/probe.hpp"

namespace ejecta::pic {

/// Keeps the probes' gauges on the device. With none, it launches nothing.
template <class Backend, class Real, int D>
class DeviceGauges {
public:
    DeviceGauges(Backend& device, const Domain<Real, D>& domain)
        : device_(device), domain_(domain) {}

    void set(const std::vector<Gauge>& gauges) {
        gauges_ = {device_, gauges};
        cell_sums_ = {device_, gauges.size() * power(kGaugeCells, D)};
        device_.forget_replays();
    }
    [[nodiscard]] std::vector<Gauge> download() const { return gauges_.download(); }
    [[nodiscard]] bool empty() const { return gauges_.size() == 0; }

    /// `items` makes a loop's items of a span. Over ranks it waits.
    template <class Sampler, class Items>
    void read(const Sampler& sampler, const Deviator<Real*, D>& deviator, const CellSlots& slots,
              Items items) {
        if (empty()) return;
        exec::for_each(device_, items(static_cast<Index>(cell_sums_.size())),
                       SampleGauges<Sampler, Real, D>{sampler, sampler.particles, deviator,
                                                      domain_.grid_index(), domain_.frame(), slots,
                                                      gauges_.data(), cell_sums_.data()});
        if (domain_.slabs().is_distributed()) join_ranks();
        exec::for_each(device_, items(static_cast<Index>(gauges_.size())),
                       UpdateGauges<D>{domain_.frame(), cell_sums_.data(),
                                       &domain_.status().data()->time, gauges_.data()});
    }

    /// Of the cells that the next reading will look at. It waits.
    [[nodiscard]] exec::NodeBox<D> corners_in_reach(const Problem& problem) const {
        exec::NodeBox<D> box = domain_.grid_index().all_corners();
        const std::vector<Gauge> gauges = download();
        for (int a = 0; a < D; ++a) {
            const GridAxis& axis = problem.axes[a];
            if (axis.is_periodic()) continue;
            Span reach(axis.cells + 1, 1);
            for (const Gauge& gauge : gauges) {
                const Index cell = axis.cell_nearest(gauge.position[a] * problem.units.length);
                reach = {min(reach.first, cell - kGaugeCells),
                         max(reach.end, cell + kGaugeCells + 1)};
            }
            box.first[a] = max(reach.first, 1);
            box.extent[a] = min(reach.end, axis.cells + 2) - box.first[a];
        }
        return box;
    }

private:
    /// Only one rank has anything for each cell.
    void join_ranks() {
        const std::vector<GaugeSums> all =
            domain_.slabs().communicator().gather_equal(cell_sums_.download());
        std::vector<GaugeSums> joint(cell_sums_.size());
        for (std::size_t n = 0; n < all.size(); ++n) {
            if (all[n].mass != 0) joint[n % joint.size()] = all[n];
        }
        cell_sums_.upload(joint);
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    exec::Buffer<Gauge> gauges_;
    exec::Buffer<GaugeSums> cell_sums_;
};

}  // namespace ejecta::pic
