// A chain is kept as the velocity of each site and the variable r of the bond that follows it.
// Positions would lose digits as the chain grows long. The members of an ensemble lie end to end.
#pragma once

#include "exec/dual.hpp"
#include "exec/random.hpp"
#include "force/departures.hpp"

namespace ejecta::chain {

/// What a random number is for. The values are part of every run's result.
enum class Chance { kMass, kVelocity, kBond, kPhase, kTangentR, kTangentV, kEndBath, kThermostat };

enum class EndKind { kFixed, kFree, kPiston, kPeriodic };

constexpr bool is_pinned(EndKind kind) {
    return kind == EndKind::kFixed || kind == EndKind::kPiston;
}

struct Shape {
    Index members;
    Index bonds;
    Vec<EndKind, 2> ends;

    [[nodiscard]] constexpr bool periodic() const { return ends[0] == EndKind::kPeriodic; }
    [[nodiscard]] constexpr Index sites() const { return periodic() ? bonds : bonds + 1; }
    [[nodiscard]] constexpr Index all_sites() const { return members * sites(); }
    [[nodiscard]] constexpr Index end_site(int side) const { return side == 0 ? 0 : sites() - 1; }
    [[nodiscard]] constexpr Index next(Index site) const {
        return site + 1 == sites() ? 0 : site + 1;
    }

    /// The outermost site on that side that is not pinned.
    [[nodiscard]] constexpr Index moving_site(int side) const {
        return end_site(side) + (is_pinned(ends[side]) ? 1 - 2 * side : 0);
    }
    [[nodiscard]] constexpr Index moving() const { return moving_site(1) - moving_site(0) + 1; }
    /// Whether its length cannot change by itself.
    [[nodiscard]] constexpr bool is_held() const {
        return periodic() || (is_pinned(ends[0]) && is_pinned(ends[1]));
    }
    [[nodiscard]] constexpr bool has_pinned_end() const {
        return is_pinned(ends[0]) || is_pinned(ends[1]);
    }
    /// Those between two moving sites.
    [[nodiscard]] constexpr Index inner_bonds() const { return periodic() ? bonds : moving() - 1; }
    [[nodiscard]] constexpr bool moves(Index site) const {
        return site >= moving_site(0) && site <= moving_site(1);
    }
};

/// What a heat bath does to a site in one step. Langevin's acts in every step, and keeps part of
/// the velocity. A bombardment acts by chance, and keeps none.
struct Bath {
    double chance = 0;
    double kept = 1;
    double temperature = 0;

    [[nodiscard]] constexpr bool acts() const { return chance > 0; }

    /// Returns the new velocity, and adds the energy given to `heat`.
    template <class Real, class T>
    [[nodiscard]] EJECTA_HD T stir(T velocity, Real inverse_mass, const Draw& draw,
                                   double& heat) const {
        if (draw.uniform() >= chance) return velocity;
        const auto mobility = static_cast<double>(inverse_mass);
        const double spread = sqrt(temperature * (1 - kept * kept) * mobility);
        const T stirred =
            static_cast<Real>(spread * draw.normal()) + static_cast<Real>(kept) * velocity;
        const auto before = static_cast<double>(value_of(velocity));
        const auto after = static_cast<double>(value_of(stirred));
        heat += (after - before) * (after + before) / (2 * mobility);
        return stirred;
    }
};

/// The record of one end of one member, since the start.
struct BoundaryLedger {
    double moved;
    double work;  ///< of a piston
    double heat;
};

/// In single precision, r and the tension are counted from those at an origin.
template <class Real>
using BondIn =
    std::conditional_t<std::is_same_v<Real, float>, force::BondDeparture, force::Bond<double>>;

template <class Real>
struct State {
    Real* r;  ///< less its origin
    Real* v;
    Real* u = nullptr;  ///< the displacement, if there is a potential on the sites
    /// Small changes of the state, one after another, for the Lyapunov exponents; or null.
    Real* tangent_r = nullptr;
    Real* tangent_v = nullptr;
    Real* tangent_u = nullptr;
    double* heat = nullptr;             ///< that the thermostat gave each site; or null
    BoundaryLedger* ledgers = nullptr;  ///< two for each member

    /// With the tangent that begins so many items on.
    [[nodiscard]] State with_tangent_at(std::size_t offset) const {
        State shifted = *this;
        for (Real** array : {&shifted.tangent_r, &shifted.tangent_v, &shifted.tangent_u})
            *array = *array != nullptr ? *array + offset : nullptr;
        return shifted;
    }
};

template <class Real>
struct InverseMasses {
    const Real* each;  ///< null if all are alike
    Real common;

    [[nodiscard]] EJECTA_HD Real at(Index item) const {
        return each != nullptr ? each[item] : common;
    }
};

}  // namespace ejecta::chain
