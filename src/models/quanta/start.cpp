#include <fmt/core.h>

#include "ejecta/error.hpp"
#include "models/quanta/problem.hpp"

namespace ejecta::quanta {

Particles first_particles(const Problem& problem) {
    const Rules& rules = problem.rules;
    std::vector<Slice> slices = problem.slices(std::numeric_limits<double>::infinity());
    slices.front().width = slices.back().width = problem.margin;
    Particles particles{{}, {}, rules.weight};
    particles.positions.reserve(static_cast<std::size_t>(1.01 * problem.particles));
    for (int kind = 0; kind < kMostKinds; ++kind) {
        particles.starts[kind + 1] = particles.starts[kind];
        if (kind == rules.kinds) break;
        const auto density_of = [&](const Slice& slice) {
            return slice.flow.conserved()[kind] + rules.density_shift[kind];
        };
        double& weight = particles.weight[kind];
        if (rules.periodic) {
            exec::WideSum total;
            for (const Slice& slice : slices) total.add(slice.width * density_of(slice));
            weight = total.value() / std::max(std::round(total.value() / weight), 1.0);
        }
        // Shares are counted from the low end of the line itself.
        exec::WideSum x{rules.lower - problem.margin};
        exec::WideSum below{-problem.margin * density_of(slices.front())};
        double share = std::ceil(below.value() / weight - 0.5) + 0.5;
        for (const Slice& slice : slices) {
            const double density = density_of(slice);
            if (!(density > 0)) {
                throw InputError(
                    fmt::format("{}: density_shifts.{}: the particles of {} would have a density "
                                "of {:.6g} at x = {:.6g}; raise it",
                                problem.source, kind, kKindNames[kind], density, x.value()));
            }
            for (; share * weight - below.value() < slice.width * density; ++share)
                particles.positions.push_back(x.value() +
                                              (share * weight - below.value()) / density);
            below.add(slice.width * density);
            x.add(slice.width);
        }
        particles.starts[kind + 1] = static_cast<Index>(particles.positions.size());
    }
    return particles;
}

}  // namespace ejecta::quanta
