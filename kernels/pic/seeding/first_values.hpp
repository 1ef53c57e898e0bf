// What the optional fields of a new particle start as.
#pragma once

#include "binning/columns.hpp"
#include "pic/particles/marker.hpp"
#include "pic/seeding/seeder.hpp"

namespace ejecta::pic {

enum class FirstValue : std::uint8_t { kZero, kPosition };

template <class Real, int D>
struct StartColumn {
    static constexpr const char* kName = "start_column";
    GridIndex<D> grid_index;
    Frame<D> frame;
    Markers<Real, D> particles;
    binning::Column column;
    FirstValue first;
    int component;

    EJECTA_HD void operator()(Index n) const {
        const Vec<Index, D> at = grid_index.coordinates(particles.cell[n]);
        double value = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (first == FirstValue::kPosition && a == component)
                value = frame[a].position(at[a], static_cast<double>(particles.offset[a][n]));
        }
        column.visit([&]<class T>(T* values) { values[n] = static_cast<T>(value); });
    }
};

}  // namespace ejecta::pic
