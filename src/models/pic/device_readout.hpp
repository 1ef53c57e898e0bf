#pragma once

#include <vector>

#include "binning/binned_particles.hpp"
#include "exec/backend.hpp"
#include "models/pic/domain.hpp"
#include "models/pic/solver.hpp"

namespace ejecta::pic {

template <class Backend, class Real, int D, class Sampler>
class DeviceReadout final : public Readout {
public:
    /// `segments` must list the particles by where they are now.
    DeviceReadout(Backend& device, const Domain<Real, D>& domain, const Markers<Real, D>& particles,
                  const exec::Segments& segments, const Sampler& sampler, const Tracers& tracers)
        : device_(device),
          domain_(domain),
          particles_(particles),
          segments_(segments),
          sampler_(sampler),
          tracers_(tracers),
          scratch_(device) {}

    std::vector<Index> order() override {
        return download(segments_.order, download(segments_.start + segments_.bins, 1)[0]);
    }

    std::vector<std::uint8_t> materials() override {
        return download(particles_.material, count());
    }

    std::vector<std::uint64_t> ids() override { return download(particles_.id, count()); }

    std::vector<double> values(Quantity quantity, int axis, double scale) override {
        export_values(quantity, axis, scale);
        return download(values_, count());
    }

    std::vector<Reading> read_points(const std::vector<Point>& points) override {
        const exec::Range range(device_, "output");
        const exec::Buffer<Point> places(device_, points);
        const exec::Buffer<Reading> readings(device_, points.size());
        exec::for_each(
            device_, static_cast<Index>(points.size()),
            ReadPoints<Sampler, D>{sampler_, domain_.lattice(), domain_.frame(), segments_,
                                   particles_.id, places.data(), readings.data()});
        return readings.download();
    }

    std::vector<Reading> read_tracers() override {
        if (tracers_.count == 0) return {};
        const exec::Range range(device_, "output");
        const exec::Buffer<Reading> readings(device_, tracers_.count);
        exec::for_each(device_, count(),
                       ReadTracers<Sampler, D>{sampler_, domain_.lattice(), domain_.frame(),
                                               particles_.id, tracers_, readings.data()});
        return readings.download();
    }

    std::vector<double> centre_sums(Quantity quantity, int axis) override {
        const exec::Range range(device_, "output");
        const Lattice<D>& lattice = domain_.lattice();
        if (field_ == nullptr) {
            cell_sums_ =
                scratch_.array<Real>(kCentres * lattice.nodes, kCentres * domain_.margin());
            field_ = scratch_.array<Real>(lattice.nodes, domain_.margin());
        }
        export_values(quantity, axis, 1);
        exec::segmented_sum(device_, segments_,
                            SpreadQuantity<Real, D>{lattice, particles_, values_}, cell_sums_);
        exec::for_each_node<Real>(
            device_, lattice.all_nodes(),
            GatherQuantity<Real, D>{lattice, segments_.start, cell_sums_, field_});
        const std::size_t component = quantity == Quantity::kMomentum ? axis : Family::kScalar;
        exec::for_each(device_, domain_.centres().families,
                       FoldQuantity<Real>{domain_.centres(), field_, component});

        const std::vector<Real> padded = download(field_, lattice.nodes);
        const exec::NodeBox<D> cells = lattice.real_cells();
        std::vector<double> sums(cells.size());
        for (Index row = 0; row < cells.size(); row += cells.extent[0]) {
            std::copy_n(&padded[cells.index(cells.place(row))], cells.extent[0], &sums[row]);
        }
        return sums;
    }

private:
    static constexpr std::size_t kCentres = Lattice<D>::kCentres;

    [[nodiscard]] Index count() const { return segments_.most_slots; }

    void export_values(Quantity quantity, int axis, double scale) {
        const exec::Range range(device_, "output");
        if (values_ == nullptr) values_ = scratch_.array<double>(count());
        exec::for_each(device_, count(),
                       ExportQuantity<Sampler, D>{sampler_, domain_.lattice(), domain_.frame(),
                                                  quantity, axis, scale, values_});
    }

    template <class T>
    std::vector<T> download(const T* array, Index size) {
        std::vector<T> host(size);
        if (size > 0) device_.download(host.data(), array, sizeof(T) * size);
        return host;
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    Markers<Real, D> particles_;
    exec::Segments segments_;
    Sampler sampler_;
    Tracers tracers_;
    exec::Arena scratch_;  ///< allocated when first needed, since probes need none of it
    double* values_ = nullptr;
    Real* cell_sums_ = nullptr;
    Real* field_ = nullptr;
};

}  // namespace ejecta::pic
