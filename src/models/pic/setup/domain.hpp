#pragma once

#include <algorithm>
#include <vector>

#include "exec/buffer.hpp"
#include "materials/upload.hpp"
#include "models/pic/decomposition/slabs.hpp"
#include "models/pic/setup/geometry.hpp"
#include "pic/grid/step_constants.hpp"
#include "pic/seeding/seeder.hpp"

namespace ejecta::pic {

/// The constants of a problem, on the device and in the solver's units, and its grid fields.
template <class Real, int D>
class Domain {
public:
    Domain(exec::Device& device, const Problem& problem, Slabs slabs)
        : slabs_(std::move(slabs)),
          arena_(device),
          status_(device, 1),
          constants_(),
          frame_(frame_in<D>(arena_, problem)),
          gravity_(gravity_of<D>(problem)) {
        constants_.grid_index = grid_index_of<D>(problem);
        for (int a = 0; a < D; ++a) {
            constants_.side[a] = static_cast<Real>(frame_[a].mean_side);
            constants_.inverse_side[a] = static_cast<Real>(1 / frame_[a].mean_side);
            constants_.gravity[a] = static_cast<Real>(gravity_[a]);
            upload_metric(a, axis_metric(problem, a));
            if (problem.has_uneven_cells()) upload_cell_sides(a, problem);
        }
        constants_.curvature = problem.curvature;
        constants_.materials = upload_materials<Real>(arena_, problem.materials, problem.units);
        constants_.status = status_.data();
        constants_.least_side = static_cast<Real>(problem.least_spacing() / problem.units.length);
        constants_.viscosity.linear = static_cast<Real>(problem.linear_viscosity);
        constants_.viscosity.quadratic = static_cast<Real>(problem.quadratic_viscosity);
        centres_ = upload_halo(slabs_.own(halo_lists(problem, NodeKind::kCentre)));
        corners_ = upload_halo(slabs_.own(halo_lists(problem, NodeKind::kCorner)));
    }

    [[nodiscard]] const Slabs& slabs() const { return slabs_; }
    [[nodiscard]] const StepConstants<Real, D>& constants() const { return constants_; }
    [[nodiscard]] const GridIndex<D>& grid_index() const { return constants_.grid_index; }
    [[nodiscard]] const Frame<D>& frame() const { return frame_; }
    [[nodiscard]] const Vec<double, D>& gravity() const { return gravity_; }
    [[nodiscard]] const Halo& centres() const { return centres_; }
    [[nodiscard]] const Halo& corners() const { return corners_; }
    [[nodiscard]] const exec::Buffer<Status<Real>>& status() const { return status_; }

    /// In the solver's units.
    void set_ambient_pressure(const Problem& problem, double pressure) {
        const auto rounded = static_cast<Real>(pressure);
        if (std::exchange(constants_.ambient_pressure, rounded) == rounded || rounded == 0) return;
        eos::Units units = problem.units;
        units.ambient_pressure = static_cast<double>(rounded) * units.pressure();
        constants_.materials = upload_materials<Real>(arena_, problem.materials, units);
    }

    /// How far outside the grid a stencil or a SIMD pack can reach, in nodes.
    [[nodiscard]] std::size_t margin() const {
        return grid_index().to_centre(GridIndex<D>::kCentres - 1) + kWidestPack;
    }

    /// `per_node` zeros for each node, that live as long as the domain.
    template <class T = Real>
    [[nodiscard]] T* field(std::size_t per_node = 1) {
        return field_in<T>(arena_, slabs_.stored_nodes(), per_node);
    }

    [[nodiscard]] Real* field_on(Span rows) {
        return field_in<Real>(arena_, slabs_.nodes_of(rows));
    }

    template <class T>
    [[nodiscard]] T* field_in(exec::Arena& arena, Span nodes, std::size_t per_node = 1) const {
        return arena.array<T>(per_node * nodes.size(), per_node * margin()) -
               static_cast<std::ptrdiff_t>(per_node) * nodes.first;
    }

    template <class T = Real>
    [[nodiscard]] Vec<T*, D> vector_field() {
        Vec<T*, D> components;
        for (T*& component : components) component = field<T>();
        return components;
    }

    [[nodiscard]] const Real* upload_by_column(const std::vector<double>& table) {
        return arena_.copy_of(std::vector<Real>(table.begin(), table.end()), kWidestPack);
    }

    [[nodiscard]] Halo upload_halo(const HaloLists& lists) {
        return {static_cast<Index>(lists.node.size()), arena_.copy_of(lists.node),
                arena_.copy_of(lists.first_image), arena_.copy_of(lists.images)};
    }

private:
    static constexpr Index kWidestPack = 16;

    void upload_metric(int a, const AxisMetric& tables) {
        const auto upload = [&](const std::vector<double>& table) {
            // Rows that are unrolled across a periodic side find its values beyond the ends.
            const bool is_periodic = grid_index().boundaries[a][0] == Boundary::kPeriodic;
            const Index cells = grid_index().cells[a];
            std::vector<Real> padded(table.size() + std::size_t{2} * kWidestPack);
            for (Index n = 0; is_periodic && n < std::ssize(padded); ++n)
                padded[n] =
                    static_cast<Real>(table[1 + (n + (kWidestPack + 1) * (cells - 1LL)) % cells]);
            std::copy(table.begin(), table.end(), padded.begin() + kWidestPack);
            return arena_.copy_of(padded) + kWidestPack;
        };
        Metric<Real, D>& metric = constants_.metric;
        for (int end = 0; end < 2; ++end) metric.half[end][a] = upload(tables.half[end]);
        metric.face[a] = upload(tables.face);
        metric.corner_width[a] = upload(tables.corner_width);
        metric.mirrored_corner_width[a] = upload(tables.mirrored_corner_width);
        metric.unmirrored_share[a] = upload(tables.unmirrored_share);
        metric.inverse_corner_side[a] = upload(tables.inverse_corner_side);
        metric.inverse_cell_width[a] = upload(tables.inverse_cell_width);
    }

    void upload_cell_sides(int a, const Problem& problem) {
        const GridAxis& axis = problem.axes[a];
        const Index pitch = axis.cells + 2 + 2 * kWidestPack;
        std::vector<Real> tables(std::size_t{kCellSideTables} * pitch);
        for (Index n = 0; n < pitch; ++n) {
            const auto side = [&](int along) {
                return axis.side(n - kWidestPack + along) / problem.units.length;
            };
            const auto entries = cell_side_entries(side(-1), side(0), side(1));
            for (std::size_t k = 0; k < entries.size(); ++k)
                tables[k * pitch + n] = static_cast<Real>(entries[k]);
        }
        constants_.cell_sides[a] = {arena_.copy_of(tables) + kWidestPack, pitch, axis.cells + 1};
    }

    Slabs slabs_;
    exec::Arena arena_;
    exec::Buffer<Status<Real>> status_;
    StepConstants<Real, D> constants_;
    Frame<D> frame_;
    Vec<double, D> gravity_;
    Halo centres_{};
    Halo corners_{};
};

}  // namespace ejecta::pic
