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
    constexpr double kEmptyCell = 0.5;  // about its cost, in particles
    for (double& load : particles) load += kEmptyCell * row_nodes_;
    return particles;
}

bool Slabs::is_uneven(const std::vector<double>& particles) const {
    constexpr double kWorthCutting = 1.1;
    const std::vector<double> work = loads(particles);
    return heaviest_load(work, edges_) >
           kWorthCutting * heaviest_load(work, even_cut(work, communicator_->size()));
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
