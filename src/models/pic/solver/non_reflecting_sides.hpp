#pragma once

#include <set>
#include <vector>

#include "exec/backend.hpp"
#include "exec/reproducible_sum.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/ambient_layer.hpp"

namespace ejecta::pic {

/// Launches the kernels of absorbing and outflow sides. With no such side, it launches nothing.
template <class Backend, class Real, int D>
class NonReflectingSides {
public:
    /// It pushes on `rows`, as DrivenBoundaries does.
    NonReflectingSides(Backend& device, const Problem& problem, const Domain<Real, D>& domain,
                       Span rows)
        : device_(device),
          domain_(domain),
          has_outflow_(problem.has_outflow()),
          layer_(problem),
          pushed_(static_cast<Index>(
              domain.slabs().in_rows(layer_.cells(), rows, problem.scheme).size())),
          cells_(device, domain.slabs().in_rows(with_distinct(layer_.cells(), problem.scheme), rows,
                                                problem.scheme)),
          pushes_(device, cells_.size()),
          depths_(device, layer_.depths()),
          travel_(device, has_outflow_ ? layer_.cells().size() : 0),
          entries_(device, has_outflow_ ? cells_.size() : 0) {}

    [[nodiscard]] const AmbientLayer<D>& layer() const { return layer_; }
    /// On any rank.
    [[nodiscard]] bool has_any() const { return !layer_.cells().empty(); }

    /// `make_kernel(cells, pushes)` makes one for the cells along the sides, each once; in the
    /// affine scheme, only those with ambient matter. `items(count)` gives a kernel's.
    template <class MakeKernel, class Items>
    void over_distinct_cells(MakeKernel make_kernel, Items items) {
        const Span distinct(pushed_, static_cast<Index>(cells_.size()));
        if (distinct.size() > 0)
            exec::for_each(device_, items(distinct), make_kernel(cells_.data(), pushes_.data()));
    }

    template <class Cells, class Items>
    void push(const Cells& cells, Items items) {
        if (cells_.size() == 0) return;
        exec::for_each(
            device_, items(pushed_),
            PushSides<Cells, Real, D>{domain_.constants(), cells, cells_.data(), pushes_.data()});
    }

    /// Adds the impulse and the work to `ledger`, on the device, for the nodes that are `booked`.
    template <class Cells, class Items>
    void book(const Cells& cells, Span booked, exec::ReproducibleSum* ledger, Items items) {
        if (cells_.size() == 0) return;
        exec::sum(device_, items(static_cast<Index>(cells_.size())),
                  BookSides<Cells, Real, D>{domain_.grid_index(), domain_.frame(),
                                            domain_.constants().curvature, domain_.status().data(),
                                            cells, cells_.data(), pushes_.data(), depths_.data(),
                                            travel_.data(), entries_.data(), booked},
                  ledger);
    }

    /// Appends the particles that the last step let in on all ranks. This one listed `count`
    /// entries.
    void add_entering(Index count, std::vector<InflowParticle<D>>& due) {
        if (!has_outflow_) return;
        std::vector<Entry<D>> own(count);
        if (count > 0) device_.download(own.data(), entries_.data(), own.size() * sizeof(Entry<D>));
        std::vector<Entry<D>> all;
        for (const auto& part : domain_.slabs().communicator().gather_lists(own))
            all.insert(all.end(), part.begin(), part.end());
        layer_.add_entering(std::move(all), due);
    }

    void keep(Archive& archive) {
        if (!has_outflow_ || archive.lacks("outflow/travel")) return;
        std::vector<Vec<double, D>> travel;
        if (!archive.restoring()) {
            const Slabs& slabs = domain_.slabs();
            const auto all = slabs.communicator().gather_equal(travel_.download());
            for (const SideCell<D>& cell : layer_.cells())
                travel.push_back(all[slabs.owner(cell.node) * travel_.size() + cell.number]);
        }
        archive.keep("outflow/travel", travel, {travel_.size(), {{0, travel_.size()}}, false});
        if (archive.restoring()) travel_.upload(travel);
    }

private:
    [[nodiscard]] static std::vector<SideCell<D>> with_distinct(
        const std::vector<SideCell<D>>& cells, Scheme scheme) {
        std::vector<SideCell<D>> all = cells;
        std::set<Index> nodes;
        for (const SideCell<D>& cell : cells) {
            if ((scheme != Scheme::kApic || cell.ambient.density > 0) &&
                nodes.insert(cell.node).second)
                all.emplace_back(cell).depths = {};
        }
        return all;
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    bool has_outflow_;
    AmbientLayer<D> layer_;
    Index pushed_;  ///< the cells after these are the distinct ones
    exec::Buffer<SideCell<D>> cells_;
    exec::Buffer<SidePush<D>> pushes_;
    exec::Buffer<double> depths_;
    exec::Buffer<Vec<double, D>> travel_;
    exec::Buffer<Entry<D>> entries_;
};

}  // namespace ejecta::pic
