// Central forces between two particles. Each law is a small value type with
//
//   tension(r)    V'(r), for lane values and for Duals of them, which give V'' and V'''
//   energy(r)     V(r)
//   margin(r)     not positive once the bond has failed; it means nothing unless `can_fail()`
//   kRestLength   the length at which r = 0: one if r is a stretch, and zero if it is the length
//
// departures.hpp has them in the form that single precision needs.
#pragma once

#include "exec/dual.hpp"
#include "exec/variant.hpp"

namespace ejecta::force {

/// V = k r²/2 + alpha r³/3 + beta r⁴/4, which includes Hooke's law.
template <class Real>
struct Fpu {
    static constexpr double kRestLength = 1;
    Real stiffness;
    Real alpha;
    Real beta;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T r) const {
        return r * margin(r);
    }

    [[nodiscard]] EJECTA_HD Real energy(Real r) const {
        return r * r * (stiffness / 2 + r * (alpha / 3 + r * beta / 4));
    }

    /// Past the top of the barrier the force changes sign, and the bond runs away.
    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T r) const {
        return stiffness + r * (alpha + beta * r);
    }
    [[nodiscard]] EJECTA_HD bool can_fail() const { return beta < 0 || (beta == 0 && alpha != 0); }
};

/// V = exp(-r) + r - 1
template <class Real>
struct Toda {
    static constexpr double kRestLength = 1;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T r) const {
        return 1 - exp(-r);
    }
    [[nodiscard]] EJECTA_HD Real energy(Real r) const { return std::expm1(-r) + r; }

    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T r) const {
        return r;
    }
    [[nodiscard]] static constexpr bool can_fail() { return false; }
};

/// A repulsion of k r^-exponent.
template <class Real>
struct Power {
    static constexpr double kRestLength = 0;
    Real strength;
    Real exponent;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T r) const {
        return -strength * exp(-exponent * log(r));
    }

    [[nodiscard]] EJECTA_HD Real energy(Real r) const {
        return exponent == 1 ? -strength * log(r) : r * tension(r) / (1 - exponent);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T r) const {
        return r;
    }
    [[nodiscard]] static constexpr bool can_fail() { return true; }
};

/// V = r^-12 - 2 r^-6
template <class Real>
struct LennardJones {
    static constexpr double kRestLength = 0;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T r) const {
        return r * pull(1 / (r * r));
    }

    /// The tension over r, from 1/r².
    template <class T>
    [[nodiscard]] EJECTA_HD static T pull(T inverse_squared) {
        const T sixth = inverse_squared * inverse_squared * inverse_squared;
        return inverse_squared * sixth * (12 - 12 * sixth);
    }

    [[nodiscard]] EJECTA_HD Real energy(Real r) const {
        const Real sixth = 1 / square(r * r * r);
        return sixth * (sixth - 2);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T r) const {
        return r;
    }
    [[nodiscard]] static constexpr bool can_fail() { return true; }
};

/// One of the laws, chosen at run time. Hot loops go inside `visit`.
template <class... Laws>
class OneOfLaws {
public:
    using Law = std::variant<Laws...>;

    explicit OneOfLaws(const Law& law) : law_(law) {}

    [[nodiscard]] const Law& law() const { return law_; }

    template <class Use>
    EJECTA_HD auto visit(Use use) const {
        return visit_held(law_, use);
    }

    template <class Real>
    [[nodiscard]] EJECTA_HD bool holds(Real r) const {
        return std::isfinite(r) &&
               visit([&](const auto& law) { return !law.can_fail() || law.margin(r) > 0; });
    }

private:
    Law law_;
};

template <class Real>
class Bond : public OneOfLaws<Fpu<Real>, Toda<Real>, Power<Real>, LennardJones<Real>> {
public:
    using Bond::OneOfLaws::OneOfLaws;
    using Bond::OneOfLaws::visit;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T r) const {
        return visit([&](const auto& law) { return law.tension(r); });
    }

    [[nodiscard]] EJECTA_HD Real energy(Real r) const {
        return visit([&](const auto& law) { return law.energy(r); });
    }

    [[nodiscard]] EJECTA_HD Real stiffness(Real r) const { return tension(Dual<Real>{r, 1}).slope; }

    [[nodiscard]] EJECTA_HD double rest_length() const {
        return visit([]<class AnyLaw>(const AnyLaw& /*law*/) { return AnyLaw::kRestLength; });
    }
};

}  // namespace ejecta::force
