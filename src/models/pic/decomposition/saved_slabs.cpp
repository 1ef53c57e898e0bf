#include "models/pic/decomposition/saved_slabs.hpp"

#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {
namespace {

using Wrapped = std::uint32_t;
constexpr const char* kStarts = "particles/start";

std::size_t all_starts(const Slabs& slabs) {
    return static_cast<std::size_t>(slabs.all_rows()) * slabs.row_nodes() + 1;
}

Slice particle_slice(parallel::Communicator& communicator, std::int64_t own_sorted,
                     std::int64_t own_appended) {
    const std::vector<std::int64_t> sorted = communicator.gather(own_sorted);
    const std::vector<std::int64_t> appended = communicator.gather(own_appended);
    const std::size_t all_sorted = parallel::sum_before(sorted, communicator.size());
    const auto stretch = [&](const std::vector<std::int64_t>& counts, std::size_t first) {
        return Slice::Range{first + parallel::sum_before(counts, communicator.rank()),
                            static_cast<std::size_t>(counts[communicator.rank()])};
    };
    return {all_sorted + parallel::sum_before(appended, communicator.size()),
            {stretch(sorted, 0), stretch(appended, all_sorted)}};
}

/// Any rank may hold an appended particle, so long as they stay in order.
Slice restore_layout(Archive& archive, const Slabs& slabs, exec::Device& device, Index* start) {
    parallel::Communicator& communicator = slabs.communicator();
    Slice cells = own_slice(slabs, 1);
    cells.whole = all_starts(slabs);
    ++cells.ranges[0].count;
    std::vector<Wrapped> starts;
    archive.keep(kStarts, starts, cells);
    const Wrapped before = starts.front();
    for (Wrapped& entry : starts) entry -= before;
    device.upload(start + slabs.nodes().first, starts.data(), starts.size() * sizeof(Wrapped));

    const std::int64_t appended =
        static_cast<std::int64_t>(saved_particles(archive)) -
        parallel::sum_before(communicator.gather(starts.back()), communicator.size());
    const auto share_before = [&](int rank) { return appended * rank / communicator.size(); };
    Slice own =
        particle_slice(communicator, starts.back(),
                       share_before(communicator.rank() + 1) - share_before(communicator.rank()));
    check_particle_count(static_cast<double>(own.count()));
    return own;
}

}  // namespace

double saved_particles(const Archive& archive) {
    return static_cast<double>(archive.stored_bytes("particles/material/0"));
}

Slabs slabs_for_saved(const Problem& problem, parallel::Communicator& communicator,
                      Archive& archive) {
    const Slabs whole(problem, parallel::single_process());
    if (!communicator.is_distributed()) return {problem, communicator};
    Slice row_starts{all_starts(whole), {}};
    for (std::size_t node = 0; node < row_starts.whole; node += whole.row_nodes())
        row_starts.ranges.push_back({node, 1});
    std::vector<Wrapped> starts;
    archive.keep(kStarts, starts, row_starts);
    std::vector<double> particles(whole.all_rows());
    for (std::size_t row = 0; row < particles.size(); ++row)
        particles[row] = starts[row + 1] - starts[row];
    return {problem, communicator, particles};
}

Slice own_slice(const Slabs& slabs, std::size_t per_node) {
    const Span nodes = slabs.nodes();
    return Slice{all_starts(slabs) - 1,
                 {{static_cast<std::size_t>(nodes.first), static_cast<std::size_t>(nodes.size())}}}
        .times(per_node);
}

Slice keep_layout(Archive& archive, const Slabs& slabs, exec::Device& device, Index* start,
                  Index sorted, Index count) {
    if (archive.restoring()) return restore_layout(archive, slabs, device, start);
    parallel::Communicator& communicator = slabs.communicator();
    Slice own = particle_slice(communicator, sorted, count - sorted);
    auto all = static_cast<Wrapped>(own.whole);
    auto all_sorted = static_cast<Wrapped>(
        parallel::sum_before(communicator.gather(sorted), communicator.size()));
    archive.keep("particles/count", all);
    archive.keep("particles/sorted", all_sorted);

    Slice cells = own_slice(slabs, 1);
    cells.whole = all_starts(slabs);
    if (communicator.is_last()) ++cells.ranges[0].count;
    std::vector<Wrapped> starts(cells.count());
    device.download(starts.data(), start + slabs.nodes().first, starts.size() * sizeof(Wrapped));
    for (Wrapped& entry : starts) entry += static_cast<Wrapped>(own.ranges[0].first);
    archive.keep(kStarts, starts, cells);
    return own;
}

}  // namespace ejecta::pic
