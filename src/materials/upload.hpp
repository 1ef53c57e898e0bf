#pragma once

#include <vector>

#include "exec/buffer.hpp"
#include "materials/named_material.hpp"

namespace ejecta {

/// The materials in those units, in the arena's memory.
template <class Real>
[[nodiscard]] MaterialTable<Real> upload_materials(exec::Arena& arena,
                                                   const std::vector<NamedMaterial>& materials,
                                                   const eos::Units& units) {
    const auto place = [&](const std::vector<Real>& table) { return arena.copy_of(table); };
    std::vector<Material<Real>> scaled;
    scaled.reserve(materials.size());
    for (const NamedMaterial& material : materials)
        scaled.push_back(material.in<Real>(units, place));
    return {arena.copy_of(scaled), static_cast<int>(scaled.size()),
            scaled.size() == 1 ? scaled[0].eos.ideal_gas() : eos::IdealGas<Real>{},
            has_solids(materials), static_cast<Real>(least_energy(materials) / units.energy())};
}

}  // namespace ejecta
