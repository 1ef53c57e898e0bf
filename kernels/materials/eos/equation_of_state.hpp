// One of the equations of state, chosen at run time. state.hpp says what each must have.
#pragma once

#include <limits>

#include "exec/variant.hpp"
#include "materials/eos/ideal_gas.hpp"
#include "materials/eos/jwl.hpp"
#include "materials/eos/mie_gruneisen.hpp"
#include "materials/eos/polytropic.hpp"
#include "materials/eos/table.hpp"
#include "materials/eos/tillotson.hpp"

namespace ejecta::eos {

template <class Real>
class EquationOfState {
public:
    using Law = std::variant<IdealGas<Real>, Tillotson<Real>, StiffenedGas<Real>,
                             MieGruneisen<Real>, Polytropic<Real>, Table<Real>, Jwl<Real>>;

    EquationOfState() = default;
    explicit EquationOfState(const Law& law, Real solid_residual = 0)
        : law_(law), solid_residual_(solid_residual) {}

    /// An energy below the least counts as that.
    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T volume, T energy) const {
        return visit_held(law_, [&](const auto& law) {
            return state_of(law, Compensated<T>{volume, splat<T>(solid_residual_)},
                            max(least_of<T>(law), energy));
        });
    }

    /// The same, however small the strain.
    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(Compensated<T> volume, T energy) const {
        return visit_held(law_, [&](const auto& law) {
            return state_of(law, volume, max(least_of<T>(law), energy));
        });
    }

    /// (p - ambient) v, to the precision of the result and not only of the pressure.
    template <class T>
    [[nodiscard]] EJECTA_HD T gauge_work(Compensated<T> volume, Compensated<T> energy,
                                         Real ambient) const {
        return visit_held(
            law_, [&](const auto& law) { return gauge_work_of(law, volume, energy, ambient); });
    }

    /// The same for matter that bears tension, as far as the flow work `least`.
    template <class T>
    [[nodiscard]] EJECTA_HD T gauge_work(Compensated<T> volume, Compensated<T> energy, Real ambient,
                                         T least) const {
        return visit_held(law_, [&](const auto& law) {
            if constexpr (Compensated<T>::kIsSingle &&
                          requires { law.gauge_work(volume, energy, ambient, least); }) {
                return law.gauge_work(volume, at_least(least_of<T>(law), energy), ambient, least);
            } else {
                const EosState<T> state =
                    state_of(law, volume, max(least_of<T>(law), energy.value));
                return state.flow_work + max(state.tension_work, least) - ambient * volume.value;
            }
        });
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const {
        return visit_held(law_, [](const auto& law) { return law.solid_volume(); });
    }

    /// 1 - v / v0 of condensed matter, however small.
    template <class T>
    [[nodiscard]] EJECTA_HD T compression(Compensated<T> volume) const {
        return compression_from(solid_volume(), volume);
    }

    /// Zero, unless it is a table that has lower.
    [[nodiscard]] EJECTA_HD Real least_energy() const {
        return visit_held(law_, [](const auto& law) { return least_of<Real>(law); });
    }

    /// Null unless it is one.
    [[nodiscard]] EJECTA_HD const Table<Real>* table() const {
        return std::get_if<Table<Real>>(&law_);
    }

    /// Its gamma is zero unless the material is an ideal gas.
    [[nodiscard]] IdealGas<Real> ideal_gas() const {
        const auto* gas = std::get_if<IdealGas<Real>>(&law_);
        return gas != nullptr ? *gas : IdealGas<Real>{};
    }

    /// Above this, expanded matter is all vapour. Infinite if the law does not say.
    [[nodiscard]] Real vapour_energy() const {
        const auto* metal = std::get_if<Tillotson<Real>>(&law_);
        return metal != nullptr ? metal->e_iv + 1 / metal->inverse_vaporisation
                                : std::numeric_limits<Real>::infinity();
    }

    /// Whether its pressure follows from its density alone.
    [[nodiscard]] bool is_barotropic() const {
        return std::holds_alternative<Polytropic<Real>>(law_);
    }

    /// The least energy that gives this pressure. NaN, or below `least_energy`, if none does.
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
        const To residual = Compensated<To>::from(solid_volume() * units.density).residual;
        return std::visit(
            [&]<class AnyLaw>(const AnyLaw& law) {
                if constexpr (std::is_same_v<AnyLaw, Table<Real>>) {
                    return EquationOfState<To>(law.template in<To>(units, place), residual);
                } else {
                    return EquationOfState<To>(law.template in<To>(units), residual);
                }
            },
            law_);
    }

private:
    template <class T>
    [[nodiscard]] EJECTA_HD T compression_from(Real unloaded, Compensated<T> volume) const {
        return Compensated<T>{splat<T>(unloaded), splat<T>(solid_residual_)}.minus(volume) *
               (1 / unloaded);
    }

    template <class T, class AnyLaw>
    [[nodiscard]] EJECTA_HD static T least_of(const AnyLaw& law) {
        if constexpr (requires { law.least_energy; }) {
            return splat<T>(law.least_energy);
        } else {
            return T{};
        }
    }

    template <class AnyLaw, class T>
    [[nodiscard]] EJECTA_HD EosState<T> state_of(const AnyLaw& law, Compensated<T> volume,
                                                 T energy) const {
        if constexpr (requires { law.at(energy, energy, energy); }) {
            return law.at(volume.value, energy, compression_from(law.solid_volume(), volume));
        } else {
            return law.at(volume.value, energy);
        }
    }

    template <class AnyLaw, class T>
    [[nodiscard]] EJECTA_HD T gauge_work_of(const AnyLaw& law, Compensated<T> volume,
                                            Compensated<T> energy, Real ambient) const {
        energy = at_least(least_of<T>(law), energy);
        if constexpr (Compensated<T>::kIsSingle &&
                      requires { law.gauge_work(volume, energy, ambient); }) {
            return law.gauge_work(volume, energy, ambient);
        } else {
            return state_of(law, volume, energy.value).flow_work - ambient * volume.value;
        }
    }

    template <class AnyLaw>
    [[nodiscard]] EJECTA_HD Real bisect_energy(const AnyLaw& law, Real volume, Real wanted) const {
        const Real least = least_of<Real>(law);
        const auto at_energy = [&](Real above_least) {
            return state_of(law, Compensated<Real>{volume}, least + above_least);
        };
        constexpr Real kNone = std::numeric_limits<Real>::quiet_NaN();
        constexpr int kMostSteps = 100;
        const EosState<Real> cold = at_energy(0);
        const Real round_off = 8 * std::numeric_limits<Real>::epsilon() * cold.sound_speed_squared;
        if (wanted <= cold.flow_work) return wanted >= cold.flow_work - round_off ? least : kNone;
        Real low = 0;
        Real high = wanted;
        for (int step = 0; at_energy(high).flow_work < wanted; ++step) {
            if (step == kMostSteps) return kNone;
            low = high;
            high *= 2;
        }
        for (int step = 0; step < kMostSteps; ++step) {
            const Real middle = (low + high) / 2;
            if (middle == low || middle == high) break;
            (at_energy(middle).flow_work < wanted ? low : high) = middle;
        }
        return least + high;
    }

    Law law_{};
    Real solid_residual_ = 0;  ///< what rounding left out of the unloaded volume
};

}  // namespace ejecta::eos
