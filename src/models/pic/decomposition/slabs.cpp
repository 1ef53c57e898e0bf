#include "models/pic/decomposition/slabs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "ejecta/error.hpp"
#include "models/pic/setup/count_particles.hpp"

namespace ejecta::pic {
namespace {

double heaviest_load(const std::vector<double>& loads, const std::vector<Index>& edges) {
    double heaviest = 0;
    for (std::size_t n = 0; n + 1 < edges.size(); ++n) {
        heaviest = std::max(
            heaviest, std::accumulate(loads.begin() + edges[n], loads.begin() + edges[n + 1], 0.0));
    }
    return heaviest;
}

}  // namespace

std::vector<Index> even_cut(const std::vector<double>& loads, int parts) {
    const auto rows = static_cast<Index>(loads.size());
    double left = std::accumulate(loads.begin(), loads.end(), 0.0);
    std::vector<Index> edges{0};
    for (Index row = 0; parts > 1; --parts) {
        const Index least = std::max(row + 1, 2);
        double taken = 0;
        for (; row < least || (row < rows - parts && taken + loads[row] / 2 < left / parts); ++row)
            taken += loads[row];
        left -= taken;
        edges.push_back(row);
    }
    edges.push_back(rows);
    return edges;
}

Slabs::Slabs(const Problem& problem, parallel::Communicator& communicator,
             const std::vector<double>& particles)
    : communicator_(&communicator),
      periodic_(problem.axes.back().boundaries[0] == Boundary::kPeriodic),
      cell_cost_(problem.scheme == Scheme::kApic ? 0.02 : 0.5),
      edges_{0, problem.axes.back().cells + 2} {
    for (int a = 0; a + 1 < problem.dimension(); ++a) row_nodes_ *= problem.axes[a].cells + 2;
    if (is_distributed()) edges_ = even_cut(loads(particles), communicator.size());
}

Slabs::Slabs(const Problem& problem, parallel::Communicator& communicator)
    : Slabs(problem, communicator,
            communicator.is_distributed() ? sample_rows(problem) : std::vector<double>{}) {}

Span Slabs::stored_nodes() const {
    return is_distributed() ? nodes_of({rows().first - 1, image_row(communicator_->rank()) + 1})
                            : nodes();
}

int Slabs::owner(Index node) const {
    const auto above = std::upper_bound(edges_.begin(), edges_.end(), node / row_nodes_);
    return static_cast<int>(above - edges_.begin()) - 1;
}

HaloLists Slabs::own(const HaloLists& lists) const {
    HaloLists mine{{}, {0}, {}};
    for (std::size_t group = 0; group < lists.node.size(); ++group) {
        if (!nodes().holds(lists.node[group])) continue;
        for (Index n = lists.first_image[group]; n < lists.first_image[group + 1]; ++n) {
            Image& image = mine.images.emplace_back(lists.images[n]);
            if (!nodes().holds(image.node))
                image.node =
                    image_row(communicator_->rank()) * row_nodes_ + image.node % row_nodes_;
        }
        mine.node.push_back(lists.node[group]);
        mine.first_image.push_back(static_cast<Index>(mine.images.size()));
    }
    return mine;
}

std::vector<double> Slabs::loads(std::vector<double> particles) const {
    for (double& load : particles) load += cell_cost_ * row_nodes_;
    return particles;
}

std::vector<double> Slabs::weights_for_new_cut(const RowParticles& particles,
                                               double most_particles) const {
    const auto weighed = [&](double sleeper) {
        std::vector<double> weights = particles.awake;
        for (std::size_t row = 0; row < particles.asleep.size(); ++row)
            weights[row] += sleeper * particles.asleep[row];
        return weights;
    };
    const std::vector<double> all = weighed(1);
    const int ranks = communicator_->size();
    // A sleeper costs only its part in the totals, but it takes as much memory as any other.
    std::vector<double> weights;
    for (const double sleeper : {0.02, 0.1, 0.3, 1.0}) {
        weights = weighed(sleeper);
        if (heaviest_load(all, even_cut(loads(weights), ranks)) <= most_particles) break;
    }
    constexpr double kWorthCutting = 0.1;
    constexpr double kCostOfMoving =
        0.05;  // a particle's, spread over the steps until the next cut
    const std::vector<double> work = loads(weights);
    const double best = heaviest_load(work, even_cut(work, ranks));
    const double cost = kCostOfMoving * std::accumulate(all.begin(), all.end(), 0.0) / ranks;
    if (heaviest_load(work, edges_) - best <= std::max(kWorthCutting * best, cost)) weights.clear();
    return weights;
}

void check_divisible(const Problem& problem, int ranks, const std::string& source) {
    if (problem.dimension() == 1) {
        throw InputError(source +
                         ": grid.cells: a grid of one dimension cannot be split between ranks; run "
                         "it without mpirun");
    }
    if (const GridAxis& axis = problem.axes.back(); axis.cells < ranks) {
        throw InputError(fmt::format(
            "{}: grid.cells: {} ranks need as many cells along {}, which has {}; use fewer ranks, "
            "or make the longest axis the last",
            source, ranks, axis.name, axis.cells));
    }
}

}  // namespace ejecta::pic
