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

/// Out of the first body, from the gradients of the two outlines. The steeper one decides, so that
/// at a block's edge it is the ground's. It is zero if there is no surface.
template <class Real, std::size_t D>
EJECTA_HD std::array<Real, D> normal_between(const std::array<Real, D>& one,
                                             const std::array<Real, D>& other) {
    const Real steepest = max(dot(one, one), dot(other, other));
    const auto weight = [&](const std::array<Real, D>& slope) {
        const Real squared = ratio_or_zero(dot(slope, slope), steepest);
        return square(square(square(squared)) * squared);  // the twentieth power
    };
    std::array<Real, D> normal;
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) normal[a] = weight(other) * other[a] - weight(one) * one[a];
    return unit_or_zero(normal);
}

/// The share of a slip that Coulomb's friction takes, with a push that stops this closing speed.
template <class Real>
EJECTA_HD Real share_of_slip(Real friction, Real closing, Real slip) {
    return friction * closing >= slip ? 1 : friction * closing / slip;
}

/// A vector's part across a normal.
template <class Real, std::size_t D>
EJECTA_HD std::array<Real, D> across(std::array<Real, D> vector, const std::array<Real, D>& normal) {
    const Real along = dot(vector, normal);
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) vector[a] -= along * normal[a];
    return vector;
}

}  // namespace ejecta::pic::contact
