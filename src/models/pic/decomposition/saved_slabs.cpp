#include "models/pic/decomposition/saved_slabs.hpp"

#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {
namespace {

using Wrapped = std::uint32_t;
constexpr const char* kStarts = "particles/start";

std::size_t all_starts(const Slabs& slabs) {
    return static_cast<std::size_t>(slabs.all_rows()) * slabs.row_nodes() + 1;
}

Portion particle_portion(parallel::Team& team, std::int64_t own_sorted, std::int64_t own_appended) {
    const std::vector<std::int64_t> sorted = team.gather(own_sorted);
    const std::vector<std::int64_t> appended = team.gather(own_appended);
    const std::size_t all_sorted = parallel::sum_before(sorted, team.size());
    const auto stretch = [&](const std::vector<std::int64_t>& counts, std::size_t first) {
        return Portion::Stretch{first + parallel::sum_before(counts, team.rank()),
                                static_cast<std::size_t>(counts[team.rank()])};
    };
    return {all_sorted + parallel::sum_before(appended, team.size()),
            {stretch(sorted, 0), stretch(appended, all_sorted)}};
}

/// Any rank may hold an appended particle, so long as they stay in order.
Portion restore_layout(Archive& archive, const Slabs& slabs, exec::Device& device, Index* start) {
    parallel::Team& team = slabs.team();
    Portion cells = own_portion(slabs, 1);
    cells.whole = all_starts(slabs);
    ++cells.stretches[0].count;
    std::vector<Wrapped> starts;
    archive.keep(kStarts, starts, cells);
    const Wrapped before = starts.front();
    for (Wrapped& entry : starts) entry -= before;
    device.upload(start + slabs.nodes().first, starts.data(), starts.size() * sizeof(Wrapped));

    const std::int64_t appended = static_cast<std::int64_t>(saved_particles(archive)) -
                                  parallel::sum_before(team.gather(starts.back()), team.size());
    const auto share_before = [&](int rank) { return appended * rank / team.size(); };
    Portion own = particle_portion(team, starts.back(),
                                   share_before(team.rank() + 1) - share_before(team.rank()));
    check_particle_count(static_cast<double>(own.count()));
    return own;
}

}  // namespace

double saved_particles(const Archive& archive) {
    return static_cast<double>(archive.stored_bytes("particles/material/0"));
}

Slabs slabs_for_saved(const Problem& problem, parallel::Team& team, Archive& archive) {
    const Slabs whole(problem, parallel::alone());
    if (!team.is_split()) return {problem, team};
    Portion row_starts{all_starts(whole), {}};
    for (std::size_t node = 0; node < row_starts.whole; node += whole.row_nodes())
        row_starts.stretches.push_back({node, 1});
    std::vector<Wrapped> starts;
    archive.keep(kStarts, starts, row_starts);
    std::vector<double> particles(whole.all_rows());
    for (std::size_t row = 0; row < particles.size(); ++row)
        particles[row] = starts[row + 1] - starts[row];
    return {problem, team, particles};
}

Portion own_portion(const Slabs& slabs, std::size_t per_node) {
    const Span nodes = slabs.nodes();
    return Portion{
        all_starts(slabs) - 1,
        {{static_cast<std::size_t>(nodes.first), static_cast<std::size_t>(nodes.size())}}}
        .times(per_node);
}

Portion keep_layout(Archive& archive, const Slabs& slabs, exec::Device& device, Index* start,
                    Index sorted, Index count) {
    if (archive.restoring()) return restore_layout(archive, slabs, device, start);
    parallel::Team& team = slabs.team();
    Portion own = particle_portion(team, sorted, count - sorted);
    auto all = static_cast<Wrapped>(own.whole);
    auto all_sorted = static_cast<Wrapped>(parallel::sum_before(team.gather(sorted), team.size()));
    archive.keep("particles/count", all);
    archive.keep("particles/sorted", all_sorted);

    Portion cells = own_portion(slabs, 1);
    cells.whole = all_starts(slabs);
    if (team.is_last()) ++cells.stretches[0].count;
    std::vector<Wrapped> starts(cells.count());
    device.download(starts.data(), start + slabs.nodes().first, starts.size() * sizeof(Wrapped));
    for (Wrapped& entry : starts) entry += static_cast<Wrapped>(own.stretches[0].first);
    archive.keep(kStarts, starts, cells);
    return own;
}

}  // namespace ejecta::pic
