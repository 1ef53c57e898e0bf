#include "materials/release.hpp"

namespace ejecta {

// It follows the isentrope backward, until that meets the Hugoniot.
std::optional<double> shock_that_leaves(const eos::EquationOfState<double>& law, double energy) {
    constexpr double kStrain = 1e-4;
    constexpr double kMostCompression = 20;
    const double unloaded = law.solid_volume();
    if (unloaded == 0 || !std::isfinite(energy)) return std::nullopt;
    for (double volume = unloaded; volume > unloaded / kMostCompression;
         volume *= std::exp(-kStrain)) {
        const double work = law.at(volume, energy).flow_work;
        if (work / volume * (unloaded - volume) / 2 >= energy) return work / volume;
        energy += kStrain *
                  law.at(volume * std::exp(-kStrain / 2), energy + kStrain / 2 * work).flow_work;
    }
    return std::nullopt;
}

}  // namespace ejecta
