// The force on one cell and the strain at one corner, for the scalar kernels of contacts, rigid
// sides and obstacles. They are transposes of each other, as those of the whole grid are.
#pragma once

#include "pic/apic/grid_to_particle.hpp"
#include "pic/apic/pressure_relaxation.hpp"
#include "pic/apic/stress_on_grid.hpp"
#include "pic/tiles/node_images.hpp"

namespace ejecta::pic::apic {

/// What acts at a corner, from CornerPressure until CornerStrainRate.
template <class Real, int D>
struct CornerLoad {
    Real pressure = 0;
    Real viscous = 0;
    Deviator<Real, D> stress{};
};

/// From CornerStrainRate on.
template <class Real, int D>
struct CornerRates {
    Divergences<Real> divergence{};
    Deviator<Real, D> mean{};
    Deviator<Real, D> end{};

    EJECTA_HD void add(const CornerRates& more) {
        divergence = {divergence.mean + more.divergence.mean,
                      divergence.viscous + more.divergence.viscous,
                      divergence.end + more.divergence.end};
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) {
            mean[n] += more.mean[n];
            end[n] += more.end[n];
        }
    }

    EJECTA_HD void scale(Real of_divergences, Real of_deviators) {
        divergence = {of_divergences * divergence.mean, of_divergences * divergence.viscous,
                      of_divergences * divergence.end};
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) {
            mean[n] *= of_deviators;
            end[n] *= of_deviators;
        }
    }
};

/// Gas in a gap that is nearly shut would be too stiff for the step, so it counts as this share.
inline constexpr float kLeastGasShare = 0.125F;

/// The gas at a centre's corners, as it parts their other matter from a surface.
template <class Real>
struct GasFilm {
    Real pressure = 0;    ///< absolute. It fades where the corners are empty
    Real per_volume = 0;  ///< its strain at those corners, for each unit that the gap grows by
};

/// The shared fields, a node at a time.
template <class Real, int D>
struct NodeView {
    using Coordinates = Vec<Index, D>;
    using Lane = exec::ScalarLane<Real>;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    SolidGrid<Real, D> solid;
    GasAtCorners<Real> gas;
    const Real* obstacle_volume;  ///< at corners; null if there are no obstacles
    NodeImages<D> images;
    NodeMask listed;
    Real least_sound_squared;  ///< among the condensed materials; zero if there are none

    [[nodiscard]] EJECTA_HD Index node_at(const Coordinates& at) const {
        return images.tiles.node_at(at);
    }
    [[nodiscard]] EJECTA_HD Index corner_of(Index node, int corner) const {
        return node + static_cast<Index>(constants.grid_index.to_corner(corner));
    }
    [[nodiscard]] EJECTA_HD bool is_listed(const Coordinates& at) const {
        return listed.tile(images.tiles.tile_of(at)) != 0;
    }
    /// Whether a centre takes part in the step. Call it once HoldCentres has run.
    [[nodiscard]] EJECTA_HD bool is_free(const Coordinates& at) const {
        return is_listed(at) && grid.mass[node_at(at)] > 0 && !grid.is_held(Lane(node_at(at)));
    }

    [[nodiscard]] EJECTA_HD Real own_volume(const Coordinates& corner) const {
        return constants.metric.corner_volume(Lane(0), corner);
    }
    [[nodiscard]] EJECTA_HD Real blocked_volume(Index corner) const {
        return obstacle_volume == nullptr ? 0 : obstacle_volume[corner];
    }
    [[nodiscard]] EJECTA_HD Real condensed_volume(Index corner) const {
        return grid.filled_volume[corner] - blocked_volume(corner) -
               (gas.volume == nullptr ? 0 : gas.volume[corner]);
    }
    /// What a corner's sums are multiplied by.
    [[nodiscard]] EJECTA_HD Real loose_weight(const Coordinates& corner) const {
        const Index node = node_at(corner);
        return solid.is_present()
                   ? solid.loose_weight()[node]
                   : 1 / bearing_volume(grid.filled_volume[node], own_volume(corner));
    }
    [[nodiscard]] EJECTA_HD Real firm_weight(Index corner) const {
        return solid.is_present() ? solid.firm_weight()[corner] : 0;
    }
    /// The gas's absolute pressure times its volume.
    [[nodiscard]] EJECTA_HD Real gas_work(Index corner) const {
        return gas.volume == nullptr
                   ? 0
                   : gas.gauge_work[corner] + constants.ambient_pressure * gas.volume[corner];
    }
    [[nodiscard]] EJECTA_HD GasFilm<Real> gas_round(const Coordinates& at) const {
        if (gas.volume == nullptr) return {};
        Real work = 0;
        Real volume = 0;
        Real matter = 0;
        Real room = 0;
        for (int corner = 0; corner < kCorners; ++corner) {
            const Coordinates there = constants.metric.corner_of(at, corner);
            if (!images.is_corner(there)) continue;
            const Index node = node_at(there);
            work += gas_work(node);
            volume += gas.volume[node];
            matter += max(grid.filled_volume[node] - blocked_volume(node), Real{0});
            room += own_volume(there) - blocked_volume(node);
        }
        const Real per_volume =
            ratio_or_zero(ratio_or_zero(matter, bearing_volume(matter, room)),
                          max(volume, static_cast<Real>(kLeastGasShare) * matter));
        return {work * per_volume, per_volume};
    }
    /// Whether a centre has so little condensed matter that gas makes up much of its mass.
    [[nodiscard]] EJECTA_HD bool is_gaseous(Index node) const {
        constexpr auto kLeastShare = static_cast<Real>(0.02);
        Real condensed = 0;
        Real volume = 0;
        for (int corner = 0; gas.volume != nullptr && corner < kCorners; ++corner) {
            condensed += condensed_volume(corner_of(node, corner));
            volume += gas.volume[corner_of(node, corner)];
        }
        return least_sound_squared == 0 || condensed < kLeastShare * volume;
    }
    /// The pressure round a centre over the bulk modulus of condensed matter.
    [[nodiscard]] EJECTA_HD Real squeeze_round(const Coordinates& at) const {
        const Index node = node_at(at);
        Real pressure = 0;
        for (int corner = 0; corner < kCorners; ++corner)
            pressure += max(grid.pressure[corner_of(node, corner)], Real{0}) / kCorners;
        return pressure / (least_sound_squared * grid.mass[node] *
                           constants.metric.inverse_cell_volume(Lane(0), at));
    }
    /// The share of the viscous pressure that acts as a pressure does.
    [[nodiscard]] EJECTA_HD Real isotropic_share(Index corner) const {
        return has_stress_shape(constants) ? grid.stress_shape[0][corner] : 1;
    }

    [[nodiscard]] EJECTA_HD CornerLoad<Real, D> load_at(Index corner) const {
        CornerLoad<Real, D> load{grid.pressure[corner], grid.viscous_pressure[corner]};
        if (!solid.is_present()) return load;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) load.stress[n] = solid.stress[n][corner];
        return load;
    }

    [[nodiscard]] EJECTA_HD CornerRates<Real, D> rates_at(Index corner) const {
        CornerRates<Real, D> rates{{grid.mean_divergence[corner], grid.viscous_divergence[corner],
                                    grid.new_divergence[corner]}};
        if (!solid.is_present()) return rates;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) {
            rates.mean[n] = solid.mean_rate()[n][corner];
            rates.end[n] = solid.end_rate[n][corner];
        }
        return rates;
    }

    /// `more` is times the corner's volume.
    EJECTA_HD void add_to_rates(const Coordinates& at, CornerRates<Real, D> more) const {
        const Index corner = node_at(at);
        grid.plain_divergence[corner] += more.divergence.end / own_volume(at);
        more.scale(loose_weight(at), firm_weight(corner));
        more.add(rates_at(corner));
        grid.mean_divergence[corner] = more.divergence.mean;
        grid.viscous_divergence[corner] = more.divergence.viscous;
        grid.new_divergence[corner] = more.divergence.end;
        if (!solid.is_present()) return;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) {
            solid.mean_rate()[n][corner] = more.mean[n];
            solid.end_rate[n][corner] = more.end[n];
        }
    }

    /// On a cell, of the `load(corner)`.
    template <class Load>
    [[nodiscard]] EJECTA_HD Vec<Real, D> force(const Coordinates& at, Load load) const {
        const Index node = node_at(at);
        const Lane lane(node);
        Vec<Real, D> sum = constants.force_of(lane, at, [&](int corner) {
            return load(corner).pressure +
                   load(corner).viscous * isotropic_share(corner_of(node, corner));
        });
        const Vec<Real, D> shear = anisotropic_force(
            constants, grid, lane, at, [&](int corner) { return load(corner).viscous; });
        Vec<Real, D> strength{};
        if (solid.is_present())
            strength =
                stress_force(constants, lane, at, [&](int corner) { return load(corner).stress; });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sum[a] += shear[a] + strength[a];
        return sum;
    }

    /// The part of that force which comes across one side, 2a + end, from the corners on it.
    template <class Load>
    [[nodiscard]] EJECTA_HD Real push_of_side(const Coordinates& at, int side, Load load) const {
        const Index node = node_at(at);
        const Lane lane(node);
        Real push = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Vec<Real, D> g = constants.metric.coupling(lane, at, corner);
            const Vec<Real, D> plain = constants.metric.plain_coupling(
                lane, at, corner, constants.metric.mirrored_corner_width);
            const Index there = corner_of(node, corner);
            const CornerLoad<Real, D> own = load(corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                if (side != 2 * a + digit(corner, 2, a)) continue;
                push += (own.pressure + own.viscous * isotropic_share(there)) * g[a] -
                        deviator_at(own.stress, a, a) * plain[a];
                if (!has_stress_shape(constants)) continue;
                const Vec<Real, D> inverse = constants.metric.inverse_corner_sides(
                    lane, constants.metric.corner_of(at, corner));
                push += own.viscous * grid.stress_shape[1 + a][there] *
                        gradient_weight(inverse, corner, a);
            }
        }
        return push;
    }

    /// The sides, as bits 2a + end, whose corners do not bear on a cell.
    [[nodiscard]] EJECTA_HD int open_sides(const Coordinates& at) const {
        int sides = 0;
        EJECTA_UNROLL
        for (int side = 0; side < 2 * D; ++side) {
            const int a = side / 2;
            const bool is_last = at[a] == (side % 2 == 0 ? 1 : constants.grid_index.cells[a]);
            if (is_last && constants.grid_index.is_non_reflecting[a][side % 2]) sides |= 1 << side;
        }
        return sides ^ images.states.at(node_at(at));
    }

    /// Times the corner's volume, for velocities like CellVelocities. It lacks `of_changed_sides`.
    template <class Velocity>
    [[nodiscard]] EJECTA_HD CornerRates<Real, D> rates_of(const Coordinates& at,
                                                          const Velocity& mean,
                                                          const Velocity& end) const {
        const Lane lane(node_at(at));
        const Real expansion = constants.expansion_of(lane, at, mean);
        CornerRates<Real, D> rates{{expansion,
                                    viscous_expansion(constants, grid, lane, at, expansion, mean),
                                    constants.expansion_of(lane, at, end)}};
        if (solid.is_present()) {
            rates.mean = deviatoric_rate_times_volume(constants, lane, at, mean);
            rates.end = deviatoric_rate_times_volume(constants, lane, at, end);
        }
        return rates;
    }

    /// What a corner's rates lack if it is on a side, by cells whose SideStates have changed.
    template <class Velocity>
    [[nodiscard]] EJECTA_HD CornerRates<Real, D> of_changed_sides(const Coordinates& at,
                                                                  const Velocity& mean,
                                                                  const Velocity& end) const {
        const Index node = node_at(at);
        Vec<Real, 2> excess{};
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const int state =
                images.states.at(node - static_cast<Index>(constants.grid_index.to_corner(corner)));
            if (state == 0) continue;
            const Vec<Real, D> g =
                constants.metric.coupling_of_one(constants.metric.cell_of(at, corner), corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                if (!has_bit(state, 2 * a + digit(corner, 2, a))) continue;
                excess = {excess[0] + g[a] * mean(a, corner), excess[1] + g[a] * end(a, corner)};
            }
        }
        const auto hoops = [&](Real amount) {
            return with_hoops<D>(Deviator<Real, D>{}, Real{0}, amount, constants.curvature);
        };
        return {{-excess[0], -excess[0] * isotropic_share(node), -excess[1]},
                hoops(-excess[0]),
                hoops(-excess[1])};
    }
};

}  // namespace ejecta::pic::apic
