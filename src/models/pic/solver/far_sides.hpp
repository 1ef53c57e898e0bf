#pragma once

#include <algorithm>
#include <vector>

#include "models/pic/input/ambient.hpp"
#include "models/pic/setup/domain.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic {

/// Watches for a disturbance of the ambient flow near the far sides.
template <class Real, int D>
class FarSides {
public:
    FarSides(exec::Device& device, const Problem& problem, Domain<Real, D>& domain)
        : problem_(problem), domain_(domain) {
        if (!problem.has(BoundaryRole::kFar)) return;
        const AmbientFlow flow(problem);
        ambient_.noise = static_cast<Real>(flow.noise() / problem.units.velocity);
        // A blast's thin core may stir far faster than its front, and must not hide that.
        constexpr double kThin = 0.01;
        thin_density_ = static_cast<Real>(kThin * flow.least_density() / problem.units.density);
        if (flow.fields() == 0) return;
        const auto upload = [&](auto value_in) {
            const Span nodes = domain.slabs().nodes();
            const exec::NodeBox<D> cells = domain.slabs().own(domain.grid_index().real_cells());
            std::vector<Real> values(nodes.size());
            for (Index n = 0; n < cells.size(); ++n) {
                Vec<Index, 3> at{};
                std::copy_n(cells.place(n).begin(), D, at.begin());
                values[cells.index(cells.place(n)) - nodes.first] =
                    static_cast<Real>(value_in(at) / problem.units.velocity);
            }
            Real* field = domain.field();
            device.upload(field + nodes.first, values.data(), values.size() * sizeof(Real));
            return field;
        };
        ambient_.error = upload([&](const auto& at) { return flow.error_in(at); });
        for (int a = 0; a < D && flow.has_wind(); ++a)
            ambient_.wind[a] = upload([&](const auto& at) { return flow.wind_in(at)[a]; });
    }

    /// `loop(box, kernel)` runs a kernel over nodes.
    template <class Stored, class Loop>
    void watch(const Vec<Stored*, D>& velocity, const Stored* mass, Loop loop) const {
        if (!problem_.has(BoundaryRole::kFar)) return;
        using Watch = WatchDisturbance<Stored, Real, D>;
        Status<Real>* status = domain_.status().data();
        const Metric<Real, D>& metric = domain_.constants().metric;
        loop(domain_.grid_index().real_cells(),
             Watch{velocity, mass, ambient_, metric, thin_density_, &status->flow});
        for (int a = 0; a < D; ++a) {
            for (int end = 0; end < 2; ++end) {
                if (problem_.axes[a].roles[end] != BoundaryRole::kFar) continue;
                loop(cells_along(domain_.grid_index(), a, end, kFarSideDepth),
                     Watch{velocity, mass, ambient_, metric, 0, &status->edge_flow});
            }
        }
    }

private:
    const Problem& problem_;
    const Domain<Real, D>& domain_;
    Undisturbed<Real, D> ambient_{};
    Real thin_density_ = 0;
};

}  // namespace ejecta::pic
