#pragma once

#include "binning/binned_particles.hpp"
#include "exec/backend.hpp"
#include "modelling/archive.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/setup/domain.hpp"

namespace ejecta::pic {

/// Into the spare set, in the particles' new order. `slots` may be live. The last `left_out`
/// columns are another kernel's to write, and so is any whose array is `moved`.
template <class Backend, class Particles, class Slots>
void reorder_optional_fields(Backend& device, const Particles& particles, const Slots& slots,
                             int left_out = 0, const void* moved = nullptr) {
    binning::Columns from = particles.columns().optional_on_device();
    from.count -= left_out;
    if (from.count == (moved != nullptr ? 1 : 0)) return;
    exec::for_each_lane<double>(
        device, slots,
        binning::ReorderColumns{from, particles.spare_columns().optional_on_device(),
                                particles.segments().order, moved});
}

/// What a solver does for the fields outside its particle struct. With none, it launches nothing.
template <class Backend, class Real, int D, class ParticleArrays>
struct OptionalFields {
    Backend& device;
    const Domain<Real, D>& domain;
    const binning::BinnedParticles<ParticleArrays>& particles;

    /// Gives new particles, which are where `placed` says, their first values.
    void start(const Markers<Real, D>& placed, Span slots) const {
        for (const binning::NamedColumn& column : columns()) start(column, placed, slots);
    }

    void start_those_absent_from(const Archive& checkpoint) const {
        for (const binning::NamedColumn& column : particles.columns().all()) {
            if (checkpoint.lacks(column.record()))
                start(column, particles.current(), particles.count());
        }
    }

    /// The bytes that a reordering reads and writes for one particle.
    [[nodiscard]] std::size_t traffic() const {
        std::size_t bytes = columns().empty() ? 0 : sizeof(Index);
        for (const binning::NamedColumn& column : columns()) bytes += 2 * width_of(column.type);
        return bytes;
    }

    /// Null if they do not carry it.
    [[nodiscard]] static Real* peak_pressure_in(const binning::ColumnSet& set) {
        const binning::Column* peak = set.find_optional("peak_pressure");
        return peak != nullptr ? static_cast<Real*>(peak->array) : nullptr;
    }

private:
    [[nodiscard]] auto columns() const { return particles.columns().optional(); }

    void start(const binning::NamedColumn& column, const Markers<Real, D>& placed,
               Span slots) const {
        exec::for_each(device, slots,
                       StartColumn<Real, D>{domain.grid_index(), domain.frame(), placed, column,
                                            particle_field(column.name).first, column.component});
    }
};

}  // namespace ejecta::pic
