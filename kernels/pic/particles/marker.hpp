#pragma once

#include "binning/attributes.hpp"

namespace ejecta::pic {

using binning::Held;

/// The attributes that a particle has in every scheme.
template <class Holder, class Real, int D>
struct Marker {
    template <class Other>
    using As = Marker<Other, Real, D>;

    Held<Holder, Index> cell;
    Vec<Held<Holder, Real>, D> offset;
    Held<Holder, Real> mass;
    Held<Holder, std::uint8_t> material;
    Held<Holder, std::uint64_t> id;

    template <class Visit, class... Particles>
    static constexpr void each(Visit visit, Particles&... p) {
        visit("cell", p.cell...);
        binning::each_component<D>(visit, "offset", p.offset...);
        visit("mass", p.mass...);
        visit("material", p.material...);
        visit("id", p.id...);
    }
};

template <class Real, int D>
using Markers = Marker<binning::Arrays, Real, D>;

}  // namespace ejecta::pic
