// When two surfaces touch, and what they then do to each other.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic::contact {

/// Flat faces that have met fill the corners round a centre. Under pressure the particles' sum is
/// noisier, and that must not open a contact. `strain` is the pressure over the bulk modulus.
template <class Real>
EJECTA_HD bool is_filled(Real fill, Real strain) {
    return fill > static_cast<Real>(0.98) - 2 * strain;
}

/// A face has met a surface if it fills the room there as well as that behind it. That holds at the
/// face's edges too.
template <class Real>
EJECTA_HD bool has_arrived(Real fill_at_surface, Real fill_behind, Real strain) {
    return fill_at_surface >= (static_cast<Real>(0.96) - 4 * strain) * fill_behind;
}

/// The same for a surface at any slant, from the corners round it.
template <class Real>
struct Arrival {
    Vec<Real, 2> held{};
    Vec<Real, 2> room{};

    /// The shares of a corner that the surface's body and the arriving one have.
    EJECTA_HD void add(Real weight, Real blocked, Real fill) {
        const Real open = max(1 - blocked, Real{0});
        const Vec<Real, 2> counts{weight * (1 - open), weight * square(open)};
        held = {held[0] + counts[0] * fill, held[1] + counts[1] * fill};
        room = {room[0] + counts[0] * open, room[1] + counts[1] * open};
    }

    [[nodiscard]] EJECTA_HD bool is_over(Real strain) const {
        return has_arrived(ratio_or_zero(held[0], room[0]), ratio_or_zero(held[1], room[1]),
                           strain);
    }
};

/// A body's outline round a centre, from its gradients there and at the neighbours.
template <class Real, int D>
struct Slope {
    Vec<Real, D> sum{};
    Real lengths = 0;

    EJECTA_HD void add(Real weight, const Vec<Real, D>& gradient) {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sum[a] += weight * gradient[a];
        lengths += weight * norm(gradient);
    }

    /// It is least where the gradients agree, as a plane's do but for the grid's steps.
    [[nodiscard]] EJECTA_HD Real roughness() const {
        return static_cast<Real>(1.001) - ratio_or_zero(norm(sum), lengths);
    }
};

/// Out of the first body. The flatter one decides, so that at a block's edge it is the ground's. It
/// is zero if there is no surface.
template <class Real, int D>
EJECTA_HD Vec<Real, D> normal_between(const Slope<Real, D>& one, const Slope<Real, D>& other) {
    const Real least = min(one.roughness(), other.roughness());
    const auto weight = [&](const Slope<Real, D>& slope) {
        return square(square(least / slope.roughness()));
    };
    Vec<Real, D> normal;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) normal[a] = weight(other) * other.sum[a] - weight(one) * one.sum[a];
    return unit_or_zero(normal);
}

/// Calls `visit(corner, weight, slope)` for the corners of a centre and of its neighbours, which
/// count as 1, 2, 1. `slope` has the weights of a gradient, in cells.
template <class Real, std::size_t D, class Visit>
EJECTA_HD void for_wide_corners(const std::array<Index, D>& centre, Visit visit) {
    for (int n = 0; n < power(4, D); ++n) {
        std::array<Index, D> at = centre;
        Real weight = 1;
        std::array<Real, D> slope = filled<D>(Real{1});
        EJECTA_UNROLL
        for (std::size_t a = 0; a < D; ++a) {
            const int place = digit(n, 4, static_cast<int>(a));
            const Real smooth = place % 3 == 0 ? 1 : 3;
            at[a] += place - 1;
            weight *= smooth;
            EJECTA_UNROLL
            for (std::size_t b = 0; b < D; ++b) slope[b] *= b != a ? smooth : place < 2 ? -1 : 1;
        }
        visit(at, weight, slope);
    }
}

/// The share of a slip that Coulomb's friction takes, with a push that stops this closing speed.
template <class Real>
EJECTA_HD Real share_of_slip(Real friction, Real closing, Real slip) {
    return friction * closing >= slip ? 1 : friction * closing / slip;
}

/// A vector's part along a normal.
template <class Real, std::size_t D>
EJECTA_HD std::array<Real, D> along(const std::array<Real, D>& vector, std::array<Real, D> normal) {
    const Real size = dot(vector, normal);
    EJECTA_UNROLL
    for (Real& component : normal) component *= size;
    return normal;
}

/// And the rest of it.
template <class Real, std::size_t D>
EJECTA_HD std::array<Real, D> across(std::array<Real, D> vector,
                                     const std::array<Real, D>& normal) {
    const std::array<Real, D> part = along(vector, normal);
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) vector[a] -= part[a];
    return vector;
}

}  // namespace ejecta::pic::contact
