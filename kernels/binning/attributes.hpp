// Particles are one array for each attribute. A particle type lists its attributes once, in a
// static `each(visit, particles...)`, and is a template over how an attribute is held: as an
// array, as one value, or as the lane values of a kernel. Everything that moves whole particles
// walks that list.
#pragma once

#include "exec/math.hpp"

namespace ejecta::binning {

struct Arrays {
    template <class T>
    using Of = T*;
};

struct Values {
    template <class T>
    using Of = T;
};

template <class Holder, class T>
using Held = typename Holder::template Of<T>;

/// Visits the components of an attribute that is a vector.
template <int N, class Visit, class... Vectors>
constexpr void each_component(Visit visit, const char* name, Vectors&... vectors) {
    EJECTA_UNROLL
    for (int n = 0; n < N; ++n) visit(name, vectors[n]...);
}

template <class ParticleArrays, class Holder>
using HeldAs = typename ParticleArrays::template As<Holder>;

/// The compiler drops the loads of attributes that go unused.
template <class Lanes, class ParticleArrays>
EJECTA_HD auto load(const Lanes& lanes, const ParticleArrays& arrays) {
    HeldAs<ParticleArrays, Lanes> particle;
    ParticleArrays::each([&](const char*, auto* array, auto& value) { value = lanes.load(array); },
                         arrays, particle);
    return particle;
}

template <class Lanes, class ParticleArrays>
EJECTA_HD auto gather(const Lanes& lanes, const ParticleArrays& arrays,
                      const typename Lanes::Sources& from) {
    HeldAs<ParticleArrays, Lanes> particle;
    ParticleArrays::each(
        [&](const char*, auto* array, auto& value) { value = lanes.gather(array, from); }, arrays,
        particle);
    return particle;
}

template <class Lanes, class ParticleArrays>
EJECTA_HD void store(const Lanes& lanes, const ParticleArrays& arrays,
                     const HeldAs<ParticleArrays, Lanes>& particle) {
    ParticleArrays::each([&](const char*, auto* array, auto& value) { lanes.store(array, value); },
                         arrays, particle);
}

/// Prefetches one of `parts` shares of the attributes. A CPU follows too few arrays by itself, and
/// stalls on a burst of requests, so a long kernel spreads the shares through its arithmetic.
template <class Lanes, class ParticleArrays>
EJECTA_HD void prefetch(Lanes& lanes, const ParticleArrays& arrays, int part = 0, int parts = 1) {
    int attribute = 0;
    ParticleArrays::each(
        [&](const char*, auto* array) {
            if (attribute++ % parts == part) lanes.prefetch(array);
        },
        arrays);
}

template <class ParticleArrays>
EJECTA_HD auto read(const ParticleArrays& arrays, Index index) {
    HeldAs<ParticleArrays, Values> particle;
    ParticleArrays::each([&](const char*, auto* array, auto& value) { value = array[index]; },
                         arrays, particle);
    return particle;
}

template <class ParticleArrays>
EJECTA_HD void write(const ParticleArrays& arrays, Index index,
                     const HeldAs<ParticleArrays, Values>& particle) {
    ParticleArrays::each([&](const char*, auto* array, auto& value) { array[index] = value; },
                         arrays, particle);
}

}  // namespace ejecta::binning
