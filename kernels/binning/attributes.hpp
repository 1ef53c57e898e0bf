// Particles are one array for each field. Those that hot kernels compute with are a struct, which
// lists them in a static `each(visit, particles...)`, and is a template over how one is held: as an
// array, as one value, or as the lane values of a kernel. The rest are in columns.hpp.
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

/// Visits the components of an attribute that is a vector. It recurs, since CUDA 12.0 fails to
/// unroll this as a loop.
template <int N, class Visit, class... Vectors>
constexpr void each_component(Visit visit, const char* name, Vectors&... vectors) {
    if constexpr (N > 0) {
        each_component<N - 1, Visit&>(visit, name, vectors...);
        visit(name, vectors[N - 1]...);
    }
}

template <class ParticleArrays, class Holder>
using HeldAs = typename ParticleArrays::template As<Holder>;

template <class ParticleArrays>
constexpr int bytes_of() {
    int bytes = 0;
    const ParticleArrays arrays{};
    ParticleArrays::each([&]<class T>(const char*, T*) { bytes += sizeof(T); }, arrays);
    return bytes;
}

template <class ParticleArrays>
constexpr int count_of() {
    int count = 0;
    const ParticleArrays arrays{};
    ParticleArrays::each([&](const char*, auto*) { ++count; }, arrays);
    return count;
}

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
    lanes.gather_each(from, [&](auto fetch) {
        ParticleArrays::each([&](const char*, auto* array, auto& value) { fetch(array, value); },
                             arrays, particle);
    });
    return particle;
}

template <class Lanes, class ParticleArrays>
EJECTA_HD void store(const Lanes& lanes, const ParticleArrays& arrays,
                     const HeldAs<ParticleArrays, Lanes>& particle) {
    ParticleArrays::each([&](const char*, auto* array, auto& value) { lanes.store(array, value); },
                         arrays, particle);
}

template <class Lanes, class ParticleArrays>
EJECTA_HD void stream(const Lanes& lanes, const ParticleArrays& arrays,
                      const HeldAs<ParticleArrays, Lanes>& particle) {
    ParticleArrays::each([&](const char*, auto* array, auto& value) { lanes.stream(array, value); },
                         arrays, particle);
}

/// For a kernel that gathers `from` and writes `to`.
template <class Streams, class ParticleArrays>
void name_streams(Streams& streams, const ParticleArrays& from, const ParticleArrays& to) {
    ParticleArrays::each([&](const char*, auto* array) { streams.gathered(array); }, from);
    ParticleArrays::each([&](const char*, auto* array) { streams.streamed(array); }, to);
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
