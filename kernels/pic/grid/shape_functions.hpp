// The shape functions, or weights, between a particle and the nodes round it: linear for corners,
// quadratic B-splines for centres. Along one axis each is a parabola in the particle's fraction of
// its cell.
#pragma once

#include "pic/grid/grid_index.hpp"

namespace ejecta::pic {

/// Written about its zero or its top, so that a small weight is accurate and never negative.
template <class T>
struct Parabola {
    T origin;
    T constant;
    T linear;
    T quadratic;

    template <class Fraction>
    [[nodiscard]] EJECTA_HD auto operator()(Fraction fraction) const {
        const auto t = fraction - origin;
        return constant + t * (linear + t * quadratic);
    }
};

/// `which` is 0 or 1: 1 - f, f.
template <class T, class I>
EJECTA_HD Parabola<T> corner_parabola(I which) {
    const T upper = convert<T>(which);
    return {1 - upper, T{}, 2 * upper - 1, T{}};
}

/// `which` is 0, 1 or 2: (1 - f)^2 / 2, 3/4 - (f - 1/2)^2, f^2 / 2.
template <class T, class I>
EJECTA_HD Parabola<T> centre_parabola(I which) {
    const auto own = which == 1;
    return {1 - convert<T>(which) / 2, own ? splat<T>(0.75F) : T{}, T{},
            own ? splat<T>(-1) : splat<T>(0.5F)};
}

template <class T, int D, std::size_t N>
EJECTA_HD T product_weight(const Vec<Parabola<T>, D>& parabolas,
                           const std::array<ScalarOf<T>, N>& fraction) {
    T weight = parabolas[0](fraction[0]);
    EJECTA_UNROLL
    for (int a = 1; a < D; ++a) weight *= parabolas[a](fraction[a]);
    return weight;
}

/// A particle's weights for all the nodes of a stencil with `Base` nodes a side.
template <class T, int D, int Base>
struct ShapeFunctions {
    Vec<Vec<T, Base>, D> along;

    [[nodiscard]] EJECTA_HD T operator[](int node) const {
        T weight = along[0][digit(node, Base, 0)];
        EJECTA_UNROLL
        for (int a = 1; a < D; ++a) weight *= along[a][digit(node, Base, a)];
        return weight;
    }

    /// Of the nodes of one line along x.
    [[nodiscard]] EJECTA_HD Vec<T, Base> of_line(int line) const {
        Vec<T, Base> weights = along[0];
        if constexpr (D > 1) {
            T across = along[1][digit(line, Base, 0)];
            if constexpr (D > 2) across *= along[2][digit(line, Base, 1)];
            EJECTA_UNROLL
            for (int i = 0; i < Base; ++i) weights[i] *= across;
        }
        return weights;
    }
};

template <int Base, class T, std::size_t D>
EJECTA_HD ShapeFunctions<T, D, Base> shape_functions_at(const std::array<T, D>& fraction) {
    using Real = ScalarOf<T>;
    ShapeFunctions<T, D, Base> stencil;
    EJECTA_UNROLL
    for (int which = 0; which < Base; ++which) {
        const Parabola<Real> weight =
            Base == 2 ? corner_parabola<Real>(which) : centre_parabola<Real>(which);
        EJECTA_UNROLL
        for (std::size_t a = 0; a < D; ++a) {
            stencil.along[a][which] =
                Base == 2 ? weight.linear * (fraction[a] - weight.origin) : weight(fraction[a]);
        }
    }
    return stencil;
}

/// A field at the corners of the cells in a window, by any weights.
template <int D, class Window, class Weights, class Real>
EJECTA_HD auto interpolate(const GridIndex<D>& grid_index, const Window& window,
                           const Weights& weights, const Real* field) {
    auto sum = empty_sum<std::remove_cvref_t<decltype(weights[0])>>();
    EJECTA_UNROLL
    for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner)
        sum += weights[corner] * grid_index.at_corner(window, field, corner);
    return sum;
}

}  // namespace ejecta::pic
