#include "models/pic/solver/inflow.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/setup/seed_source.hpp"

namespace ejecta::pic {

template <int D>
Inflow<D>::Inflow(const Problem& problem, double time, double step)
    : problem_(problem),
      grid_index_(grid_index_of<D>(problem)),
      frame_(frame_of<D>(problem)),
      start_time_(time),
      nozzles_(problem, time) {
    if (!problem.has(BoundaryRole::kInflow)) return;
    const std::unique_ptr<exec::Device> host = exec::open_device("cpu", 1);
    const SeedSource<D> source(*host, problem, grid_index_.nodes, SeedsFor::kSides);
    for (int a = 0; a < D; ++a) {
        for (int end = 0; end < 2; ++end) {
            if (!problem.axes[a].has(BoundaryRole::kInflow, end) ||
                add_side(source.seeder(), a, end))
                continue;
            throw InputError(fmt::format(
                "boundaries.{}: nothing would flow in at the {} side; give the region that touches "
                "it a velocity into the grid{}",
                problem.axes[a].name, end == 0 ? "low" : "high",
                problem.axes[a].is_in_stretches(end)
                    ? ", and see that `where` holds along some of it"
                    : ""));
        }
    }
    // A cell where two inflow sides meet must be held only once.
    const auto by_node = [](const auto& a, const auto& b) { return a.node < b.node; };
    const auto same_node = [](const auto& a, const auto& b) { return a.node == b.node; };
    std::stable_sort(held_.begin(), held_.end(), by_node);
    held_.erase(std::unique(held_.begin(), held_.end(), same_node), held_.end());
    aim_nozzles(time + step / 2);
}

template <int D>
bool Inflow<D>::add_side(const Seeder<D>& seeder, int axis, int end) {
    const std::size_t before = inflow_sources_.size() + nozzles_.all().size();
    const exec::NodeBox<D> layer = cells_along(grid_index_, axis, end, 1);
    for (Index n = 0; n < layer.size(); ++n) {
        const SidePart& part = problem_.side_part(axis, end, layer.place(n));
        if (part.role != BoundaryRole::kInflow) continue;
        const Index cell = layer.index(layer.place(n));
        if (!part.state) {
            add_cell(seeder, cell, axis, 1 - 2 * end, problem_.scheme != Scheme::kApic);
        } else if (nozzles_.add(seeder, cell, axis, end, *part.state)) {
            hold(cell, axis, 1 - 2 * end, {}, 0);
        }
    }
    return inflow_sources_.size() + nozzles_.all().size() > before;
}

template <int D>
void Inflow<D>::hold(Index cell, int axis, int inwards, const Vec<double, D>& velocity,
                     double energy) {
    if (grid_index_.has_free_ghosts(axis, inwards > 0 ? 0 : 1)) {
        sources_.push_back({cell - inwards * grid_index_.stride[axis], velocity, energy});
        held_.push_back(sources_.back());
    }
    held_.push_back({cell, velocity, energy});
}

/// Where two sides meet, the later has the cell.
template <int D>
void Inflow<D>::aim_nozzles(double time) {
    nozzles_.aim(time);
    for (const auto& nozzle : nozzles_.all()) {
        for (const Index node :
             {nozzle.cell, nozzle.cell + (2 * nozzle.end - 1) * grid_index_.stride[nozzle.axis]}) {
            const auto held = std::ranges::lower_bound(held_, node, {}, &HeldCell<D>::node);
            if (held != held_.end() && held->node == node) held->velocity = nozzle.velocity;
        }
    }
}

/// `stirred` says that the scheme's particles have only their cell's state.
template <int D>
void Inflow<D>::add_cell(const Seeder<D>& seeder, Index cell, int axis, int inwards, bool stirred) {
    std::vector<Seed<D>> seeds;
    Mixture<D> mean;
    seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
        seeds.push_back(seed);
        mean.add(seed.mass, seed.velocity, seed.energy);
    });
    const double cells_per_time =
        inwards * mean.velocity[axis] / frame_[axis].side(grid_index_.coordinates(cell)[axis]);
    if (seeds.empty() || cells_per_time < 0) return;

    const Index ghost = cell - inwards * grid_index_.stride[axis];
    hold(cell, axis, inwards, mean.velocity, mean.energy);
    if (cells_per_time == 0) return;
    for (Seed<D> seed : seeds) {
        if (stirred) {
            seed.velocity = mean.velocity;
            seed.energy = mean.energy;
        }
        inflow_sources_.push_back({{cell, ghost, seed}, axis, inwards, cells_per_time});
    }
}

template <int D>
std::vector<InflowParticle<D>> Inflow<D>::due_particles(double time, double step) {
    std::vector<InflowParticle<D>> entered;
    for (InflowSource& source : inflow_sources_) {
        const auto from_side = [&](double offset) {
            return source.inwards > 0 ? offset : 1 - offset;
        };
        const double travelled = from_side(source.original.seed.offset[source.axis]) +
                                 source.cells_per_time * (time - start_time_);
        for (; travelled > static_cast<double>(source.copies + 1); ++source.copies) {
            InflowParticle<D> particle = source.original;
            Seed<D>& seed = particle.seed;
            const double depth = travelled - static_cast<double>(source.copies + 1);
            seed.offset[source.axis] = from_side(std::min(depth, 1.0));
            entered.push_back(particle);
        }
    }
    nozzles_.add_due(time, entered);
    if (is_unsteady()) aim_nozzles(time + step / 2);
    return entered;
}

template <int D>
void Inflow<D>::keep(Archive& archive) {
    std::vector<std::int64_t> copies;
    for (const InflowSource& source : inflow_sources_) copies.push_back(source.copies);
    nozzles_.keep(archive);
    const double now = start_time_;  // when restoring
    archive.keep("inflow/start_time", start_time_);
    archive.keep("inflow/copies", copies);
    if (copies.size() == inflow_sources_.size()) {
        for (std::size_t n = 0; n < copies.size(); ++n) inflow_sources_[n].copies = copies[n];
        return;
    }
    // The run was stored before particles were fitted to surfaces. Those due by now have entered.
    static_cast<void>(due_particles(now, 0));
}

template class Inflow<1>;
template class Inflow<2>;
template class Inflow<3>;

}  // namespace ejecta::pic
