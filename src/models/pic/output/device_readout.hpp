#pragma once

#include <span>
#include <vector>

#include "binning/binned_particles.hpp"
#include "exec/backend.hpp"
#include "models/pic/decomposition/halo_exchange.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/column_kernels.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

template <class Backend, class Real, int D, class Sampler>
class DeviceReadout final : public Readout {
public:
    /// `segments` must list the particles by where they are now; those past `own_count` are
    /// borrowed from other ranks. `spare` is used as scratch, and so is `idle_memory` if it is
    /// enough.
    DeviceReadout(Backend& device, const Domain<Real, D>& domain, const Markers<Real, D>& particles,
                  const binning::ColumnSet& columns, const Markers<Real, D>& spare, Index own_count,
                  const exec::Segments& segments, const Sampler& sampler,
                  std::span<std::byte> idle_memory)
        : device_(device),
          domain_(domain),
          particles_(particles),
          columns_(columns),
          spare_(spare),
          own_count_(own_count),
          segments_(segments),
          sampler_(sampler),
          idle_memory_(idle_memory),
          scratch_(device) {}

    std::vector<Group> group_by_material(std::size_t material_count,
                                         std::uint64_t stride) override {
        const Index inside = download(segments_.start + segments_.bins, 1)[0];
        if (material_count == 1 && stride == 1) return {{segments_.order, inside}};
        const exec::Range range(device_, "output");
        auto* places = reinterpret_cast<Index*>(spare_.id);
        std::vector<Group> groups;
        Index* list = spare_.cell;
        for (std::size_t material = 0; material < material_count; ++material) {
            exec::for_each(device_, inside,
                           FlagChosen{segments_.order, particles_.material, particles_.id,
                                      static_cast<std::uint8_t>(material), stride, places});
            device_.exclusive_scan(places, inside + 1);
            exec::for_each(device_, inside, ListChosen{segments_.order, places, list});
            groups.push_back({list, download(places + inside, 1)[0]});
            list += groups.back().count;
        }
        return groups;
    }

    std::vector<std::uint64_t> ids(Group group) override {
        return download(group.list == nullptr ? particles_.id : export_ids(group), group.count);
    }

    std::vector<double> values(Group group, Quantity quantity, int axis, double scale) override {
        return download(export_values(group, quantity, axis, scale), group.count);
    }

    std::vector<double> stored_values(Group group, const std::string& field, int component,
                                      double scale) override {
        return download(export_stored(group, field, component, scale), group.count);
    }

    const std::uint64_t* export_ids(Group group) override {
        const exec::Range range(device_, "output");
        exec::for_each(device_, group.count, ExportIds{particles_.id, group.list, spare_.id});
        return spare_.id;
    }

    const double* export_values(Group group, Quantity quantity, int axis, double scale) override {
        const exec::Range range(device_, "output");
        double* values = scratch_values();
        exec::for_each(device_, group.count,
                       ExportQuantity<Sampler, D>{sampler_, domain_.grid_index(), domain_.frame(),
                                                  quantity, axis, scale, group.list, values});
        return values;
    }

    const double* export_stored(Group group, const std::string& field, int component,
                                double scale) override {
        const exec::Range range(device_, "output");
        launch_on_columns(device_, group.count,
                          binning::ExportColumn{*columns_.find_optional(field, component),
                                                group.list, scale, scratch_values()});
        return scratch_values();
    }

    Group everything() override { return {nullptr, own_count_}; }

    std::vector<std::uint8_t> materials() override {
        return download(particles_.material, own_count_);
    }

    std::vector<double> centre_sums(Quantity quantity, int axis) override {
        const exec::Range range(device_, "output");
        const GridIndex<D>& grid_index = domain_.grid_index();
        const Slabs& slabs = domain_.slabs();
        const HaloExchange rows(device_, slabs);
        if (field_ == nullptr) {
            cell_sums_ = room_for_cell_sums();
            field_ = domain_.template field_in<double>(scratch_, slabs.stored_nodes());
        }
        const double* values = export_values({nullptr, segments_.most_slots}, quantity, axis, 1);
        exec::segmented_sum(device_, segments_,
                            SpreadQuantity<Real, D>{grid_index, particles_, values}, cell_sums_);
        rows.fetch_neighbours(Fields().add(cell_sums_, kCentres).add_starts(segments_.start));
        exec::for_each_node<double>(
            device_, slabs.own(grid_index.all_nodes()),
            GatherQuantity<double, D>{grid_index, segments_.start, cell_sums_, field_});
        rows.fetch_images(Fields(field_));
        const std::size_t component = quantity == Quantity::kMomentum ? axis : GhostGroup::kScalar;
        exec::for_each(device_, domain_.centres().groups,
                       FoldQuantity<double>{domain_.centres(), field_, component});

        const std::vector<double> padded =
            download(field_ + slabs.nodes().first, slabs.nodes().size());
        const exec::NodeBox<D> cells = slabs.own(grid_index.real_cells());
        std::vector<double> sums(cells.size());
        for (Index row = 0; row < cells.size(); row += cells.extent[0]) {
            std::copy_n(&padded[cells.index(cells.place(row)) - slabs.nodes().first],
                        cells.extent[0], &sums[row]);
        }
        return sums;
    }

private:
    static constexpr std::size_t kCentres = GridIndex<D>::kCentres;

    [[nodiscard]] double* room_for_cell_sums() {
        const Span nodes = domain_.slabs().stored_nodes();
        const auto margin = static_cast<std::ptrdiff_t>(domain_.margin());
        const std::size_t bytes = (nodes.size() + 2 * margin) * kCentres * sizeof(double);
        if (idle_memory_.size() < bytes)
            return domain_.template field_in<double>(scratch_, nodes, kCentres);
        device_.clear(idle_memory_.data(), bytes);
        return reinterpret_cast<double*>(idle_memory_.data()) +
               (margin - nodes.first) * std::ptrdiff_t{kCentres};
    }

    [[nodiscard]] double* scratch_values() const { return reinterpret_cast<double*>(spare_.id); }

    template <class T>
    std::vector<T> download(const T* array, Index size) {
        std::vector<T> host;  // grown piece by piece, so that it is written only once
        host.reserve(size);
        device_.download_pieces(array, sizeof(T) * size,
                                [&](const std::byte* piece, std::size_t bytes) {
                                    const auto* values = reinterpret_cast<const T*>(piece);
                                    host.insert(host.end(), values, values + bytes / sizeof(T));
                                });
        return host;
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    Markers<Real, D> particles_;
    const binning::ColumnSet& columns_;
    Markers<Real, D> spare_;
    Index own_count_;
    exec::Segments segments_;
    Sampler sampler_;
    std::span<std::byte> idle_memory_;
    exec::Arena scratch_;  ///< allocated when first needed

    double* cell_sums_ = nullptr;  ///< in either precision, so that a weak wave shows
    double* field_ = nullptr;
};

}  // namespace ejecta::pic
