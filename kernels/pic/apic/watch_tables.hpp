#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// Counts the particles whose states are beyond their tables.
template <class Real, int D>
struct WatchTables {
    static constexpr const char* kName = "watch_tables";
    MaterialTable<Real> materials;
    Particles<Real, D> particles;
    const Real* crush;  ///< or null
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const T volume = crush != nullptr ? p.volume * (1 + lanes.load(crush)) : p.volume;
        decltype(T{} < T{}) is_off{};
        lanes.for_each_value(p.material, [&](Index which, auto holds) {
            if (const eos::Table<Real>* table = materials.table[which].eos.table())
                is_off = is_off || (holds && !table->holds(volume, p.energy));
        });
        lanes.report_event(kOffTable, is_off);
    }
};

}  // namespace ejecta::pic::apic
