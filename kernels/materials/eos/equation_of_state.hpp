// One of the equations of state, chosen at run time. state.hpp says what each must have.
#pragma once

#include <limits>

#include "exec/variant.hpp"
#include "materials/eos/ideal_gas.hpp"
#include "materials/eos/mie_gruneisen.hpp"
#include "materials/eos/polytropic.hpp"
#include "materials/eos/table.hpp"
#include "materials/eos/tillotson.hpp"

namespace ejecta::eos {

template <class Real>
class EquationOfState {
public:
    using Law = std::variant<IdealGas<Real>, Tillotson<Real>, StiffenedGas<Real>,
                             MieGruneisen<Real>, Polytropic<Real>, Table<Real>>;

    EquationOfState() = default;
    explicit EquationOfState(const Law& law) : law_(law) {}

    /// A negative energy is kept by the schemes, for conservation, and counts as zero here.
    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T volume, T energy) const {
        return visit_held(law_, [&](const auto& law) { return law.at(volume, max(T{}, energy)); });
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const {
        return visit_held(law_, [](const auto& law) { return law.solid_volume(); });
    }

    /// Its gamma is zero unless the material is an ideal gas.
    [[nodiscard]] IdealGas<Real> ideal_gas() const {
        const auto* gas = std::get_if<IdealGas<Real>>(&law_);
        return gas != nullptr ? *gas : IdealGas<Real>{};
    }

    /// Whether its pressure follows from its density alone.
    [[nodiscard]] bool is_barotropic() const {
        return std::holds_alternative<Polytropic<Real>>(law_);
    }

    /// The least energy that gives this pressure. NaN or negative if none does.
    [[nodiscard]] EJECTA_HD_OUTLINED Real energy_at(Real volume, Real pressure) const {
        return visit_held(law_, [&](const auto& law) {
            if constexpr (requires { law.energy_at(volume, volume); }) {
                return law.energy_at(volume, pressure * volume);
            } else {
                return bisect_energy(law, volume, pressure * volume);
            }
        });
    }

    /// The energy of a region that is given none.
    [[nodiscard]] EJECTA_HD Real rest_energy(Real volume) const {
        return visit_held(law_, [&](const auto& law) {
            if constexpr (requires { law.rest_energy(volume); }) {
                return law.rest_energy(volume);
            } else {
                return Real{0};
            }
        });
    }

    /// `place` keeps a law's table, if it has one, where the result will be used.
    template <class To, class Place>
    [[nodiscard]] EquationOfState<To> in(const Units& units, Place place) const {
        return std::visit(
            [&]<class AnyLaw>(const AnyLaw& law) {
                if constexpr (std::is_same_v<AnyLaw, Table<Real>>) {
                    return EquationOfState<To>(law.template in<To>(units, place));
                } else {
                    return EquationOfState<To>(law.template in<To>(units));
                }
            },
            law_);
    }

private:
    template <class AnyLaw>
    [[nodiscard]] EJECTA_HD static Real bisect_energy(const AnyLaw& law, Real volume, Real wanted) {
        constexpr Real kNone = std::numeric_limits<Real>::quiet_NaN();
        constexpr int kMostSteps = 100;
        const EosState<Real> cold = law.at(volume, Real{0});
        const Real round_off = 8 * std::numeric_limits<Real>::epsilon() * cold.sound_speed_squared;
        if (wanted <= cold.flow_work) return wanted >= cold.flow_work - round_off ? 0 : kNone;
        Real low = 0;
        Real high = wanted;
        for (int step = 0; law.at(volume, high).flow_work < wanted; ++step) {
            if (step == kMostSteps) return kNone;
            low = high;
            high *= 2;
        }
        for (int step = 0; step < kMostSteps; ++step) {
            const Real middle = (low + high) / 2;
            if (middle == low || middle == high) break;
            (law.at(volume, middle).flow_work < wanted ? low : high) = middle;
        }
        return high;
    }

    Law law_{};
};

}  // namespace ejecta::eos
