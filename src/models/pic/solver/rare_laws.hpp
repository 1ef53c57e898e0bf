#pragma once

#include "models/pic/solver/optional_fields.hpp"
#include "pic/apic/burn.hpp"
#include "pic/apic/crush_pores.hpp"
#include "pic/apic/grow_cracks.hpp"
#include "pic/apic/watch_tables.hpp"

namespace ejecta::pic::apic {

/// The laws that have kernels of their own: pores, flaws, burning, and the range of tables. Each
/// works in place on a set of columns, and launches nothing in a run that lacks it.
template <class Backend, class Real, int D>
class RareLaws {
public:
    RareLaws(Backend& device, const Domain<Real, D>& domain, const Problem& problem)
        : device_(device),
          domain_(domain),
          has_table_(any_material(problem.materials, is_tabulated)) {
        std::vector<Detonation> scaled = problem.detonations;
        for (Detonation& own : scaled) {
            for (double& x : own.place) x /= problem.units.length;
            own.time /= problem.units.time();
        }
        detonations_ = {device, scaled};
    }

    [[nodiscard]] static CrushFields<Real> crush_in(const binning::ColumnSet& set) {
        return {field(set, "crush"), field(set, "crush_rate")};
    }

    template <class Slots>
    void crush_pores(const binning::ColumnSet& set, const Slots& slots) const {
        if (const CrushFields<Real> crush = crush_in(set); crush.now != nullptr)
            exec::for_each_lane<Real>(device_, slots,
                                      CrushPores<Real, D>{domain_.constants(), core(set), crush});
    }

    /// `released` gains the energy of what has burnt.
    void after_stress(const binning::ColumnSet& set, const exec::Live& slots, exec::Tally* tally,
                      exec::ReproducibleSum* released) const {
        const StepConstants<Real, D>& constants = domain_.constants();
        if (Real* weakness = field(set, "flaw_weakness")) {
            exec::for_each(device_, slots,
                           GrowCracks<Real, D>{constants,
                                               domain_.frame(),
                                               core(set),
                                               set.last<SolidParticles<Real, D>>(),
                                               crush_in(set).now,
                                               {weakness, field(set, "flaw_rank")}});
        }
        if (detonations_.size() > 0) {
            exec::sum(device_, slots,
                      Burn<Real, D>{constants, domain_.frame(), core(set), field(set, "burnt"),
                                    detonations_.data(), static_cast<int>(detonations_.size())},
                      released);
        }
        if (has_table_)
            exec::for_each_lane<Real>(
                device_, slots,
                WatchTables<Real, D>{constants.materials, core(set), crush_in(set).now, tally});
    }

private:
    [[nodiscard]] static Particles<Real, D> core(const binning::ColumnSet& set) {
        return set.core<Particles<Real, D>>();
    }
    /// Null if the particles do not carry it.
    [[nodiscard]] static Real* field(const binning::ColumnSet& set, const char* name) {
        const binning::Column* column = set.find_optional(name);
        return column != nullptr ? static_cast<Real*>(column->array) : nullptr;
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    bool has_table_;
    exec::Buffer<Detonation> detonations_;
};

}  // namespace ejecta::pic::apic
