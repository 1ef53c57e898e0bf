// What the measures share: the device, the ranks, and the grid. It is all in the solver's units.
#pragma once

#include <functional>
#include <optional>

#include "ejecta/state.hpp"
#include "models/pic/solver/solver.hpp"
#include "pic/measure/kernels.hpp"

namespace ejecta::pic::measure {

[[nodiscard]] CellBox overlap(const CellBox& one, const CellBox& other);
[[nodiscard]] CellBox hull(const CellBox& one, const CellBox& other);

/// On each axis, the end of the grid that is a plane of symmetry, or -1.
using Mirrors = Vec<Index, 3>;

class Workspace {
public:
    /// `rows` are this rank's, as Slabs counts them.
    Workspace(exec::Device& device, parallel::Communicator& ranks, const Problem& problem,
              Span rows);

    /// After a change of grid, or a new cut.
    void move_to(const Problem& problem, Span rows);

    [[nodiscard]] exec::Device& device() const { return device_; }
    [[nodiscard]] parallel::Communicator& ranks() const { return ranks_; }
    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const AnyGrid& grid() const { return grid_; }
    [[nodiscard]] const AnyGrid& grid_on_device() const { return grid_on_device_; }
    [[nodiscard]] ParticleView view(const ParticleAccess& particles) const;

    // From SI.
    [[nodiscard]] Surface scaled(Surface surface) const;
    [[nodiscard]] exec::Buffer<double> upload(CountedMatter matter) const;

    /// The walls that pass through the surface's point, along its normal.
    [[nodiscard]] Mirrors mirrors_of(const Surface& surface) const;
    /// How many times the grid's part of a shape goes into the whole.
    [[nodiscard]] double copies(const Mirrors& mirrors) const;
    /// Within the grid.
    [[nodiscard]] CellBox grown(CellBox box, Index cells) const;
    /// Leaves out the layers whose corners are all more than two cells above the surface.
    [[nodiscard]] CellBox cells_under(const Surface& surface) const;

    /// Items with no span are all of their `most`.
    void launch(exec::Live items, const Kernels& kernel) const;
    void launch(Index count, const Kernels& kernel) const { launch({nullptr, count}, kernel); }
    void add_sums(exec::Live items, const Sums& kernel, exec::ReproducibleSum* totals) const;
    /// Of this rank alone. It waits.
    [[nodiscard]] double sum(Index count, const Sums& kernel);

    /// The part of a box that this rank's particles can reach. The root takes it all.
    [[nodiscard]] CellBox own_part(const CellBox& box) const;
    /// Makes room for a field on `own_part`, and clears it.
    [[nodiscard]] unsigned* cleared_words(const CellBox& box);
    [[nodiscard]] Index* labels(const CellBox& box);
    /// The root's words become those of all ranks.
    void join_words(const CellBox& box, const std::function<unsigned(unsigned, unsigned)>& join);
    /// Each rank gets its part of the root's labels.
    void share_labels(const CellBox& box);

    /// It is whole on the root alone.
    [[nodiscard]] FillField fill(const CellBox& box, const ParticleAccess& particles,
                                 const exec::Buffer<double>& matter, const Surface& mirror = {});
    /// Labels the cells that share faces, once each has been given its number or kNoLabel.
    void label_by_faces(const CellBox& box);

private:
    /// Where each rank's `own_part` lies in the root's.
    [[nodiscard]] std::vector<Span> parts_of(const CellBox& box) const;

    exec::Device& device_;
    parallel::Communicator& ranks_;
    Problem problem_;
    Span rows_;
    AnyGrid grid_{};
    AnyGrid grid_on_device_{};
    Vec<exec::Buffer<double>, 3> edges_;
    Vec<exec::Buffer<double>, 3> inverse_widths_;
    exec::Buffer<Span> everything_;
    exec::Buffer<exec::ReproducibleSum> sum_;
    exec::Buffer<unsigned> words_;
    exec::Buffer<Index> labels_;
};

/// For results: "kg", or "kg/m" on a grid that lacks a straight axis.
[[nodiscard]] std::string mass_unit_of(const Problem& problem);

/// Adds a column for each axis, named as `prefix` and the axis.
template <class Rows, class Get>
void add_vector_columns(Listing& listing, const Problem& problem, const std::string& prefix,
                        const Rows& rows, Get get) {
    for (int a = 0; a < problem.dimension(); ++a) {
        std::vector<double> column;
        column.reserve(rows.size());
        for (const auto& row : rows) column.push_back(get(row)[a]);
        listing.columns.push_back({prefix + problem.axes[a].name, std::move(column)});
    }
}

template <class Rows, class Get>
void add_column(Listing& listing, const std::string& name, const Rows& rows, Get get) {
    std::vector<double> column;
    column.reserve(rows.size());
    for (const auto& row : rows) column.push_back(static_cast<double>(get(row)));
    listing.columns.push_back({name, std::move(column)});
}

}  // namespace ejecta::pic::measure
