// The key `measure` as plain data, in SI units.
#pragma once

#include <optional>
#include <vector>

#include "pic/measure/surface.hpp"

namespace ejecta::pic {

/// By material: the volume of a unit of mass when it is unloaded, or zero if it does not count.
using CountedMatter = std::vector<double>;

struct SurfaceSettings {
    measure::Surface surface;
    CountedMatter matter;
};

struct EjectaSettings : SurfaceSettings {
    double height = 0;
    double escape_speed = 0;
};

struct FragmentSettings {
    CountedMatter matter;
    double link = 0;
    double least_density = 0;
    double most_damage = 0;
};

struct ShockSettings {
    std::vector<double> pressures;
    std::vector<double> melting_pressures;  ///< these two are by material, and may be infinite
    std::vector<double> vaporising_pressures;
};

struct MeasureSettings {
    std::optional<SurfaceSettings> crater;
    std::optional<EjectaSettings> ejecta;
    std::optional<FragmentSettings> fragments;
    std::optional<SurfaceSettings> hole;
    std::optional<ShockSettings> shock;
    bool has_material_totals = false;
};

}  // namespace ejecta::pic
