// The laws of force for single precision. A float near 1 cannot hold a strain of 1e-6, nor a
// tension its change by that share. So these take s = r - origin, and give the tension less that at
// the origin, in forms that subtract no two large numbers. They have the members of laws.hpp that
// move a chain.
#pragma once

#include "force/laws.hpp"

namespace ejecta::force {

struct FpuDeparture {
    Fpu<float> shifted;
    Fpu<float> whole;
    float origin;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T s) const {
        return shifted.tension(s);
    }
    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T s) const {
        return whole.margin(origin + s);
    }
    [[nodiscard]] EJECTA_HD bool can_fail() const { return whole.can_fail(); }
};

[[nodiscard]] inline FpuDeparture departure_of(const Fpu<double>& law, double r) {
    const auto in_float = [&](double stiffness, double alpha) {
        return Fpu<float>{static_cast<float>(stiffness), static_cast<float>(alpha),
                          static_cast<float>(law.beta)};
    };
    return {in_float(law.tension(Dual<double>{r, 1}).slope, law.alpha + 3 * law.beta * r),
            in_float(law.stiffness, law.alpha), static_cast<float>(r)};
}

struct TodaDeparture {
    float stiffness;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T s) const {
        return -stiffness * exp_minus_one(-s);
    }
    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T s) const {
        return s;
    }
    [[nodiscard]] static constexpr bool can_fail() { return false; }
};

[[nodiscard]] inline TodaDeparture departure_of(const Toda<double>& /*law*/, double r) {
    return {static_cast<float>(std::exp(-r))};
}

struct PowerDeparture {
    float inverse_origin;
    float exponent;
    float tension_at_origin;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T s) const {
        return tension_at_origin * exp_minus_one(-exponent * log_one_plus(inverse_origin * s));
    }
    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T s) const {
        return 1 + inverse_origin * s;
    }
    [[nodiscard]] static constexpr bool can_fail() { return true; }
};

[[nodiscard]] inline PowerDeparture departure_of(const Power<double>& law, double r) {
    return {static_cast<float>(1 / r), static_cast<float>(law.exponent),
            static_cast<float>(law.tension(r))};
}

struct LennardJonesDeparture {
    float origin;
    float attraction;  ///< these two are at the origin
    float repulsion;

    template <class T>
    [[nodiscard]] EJECTA_HD T tension(T s) const {
        // Each is a power of origin / r, less one.
        const auto product = [](const T& a, const T& b) { return a + b + a * b; };
        const T first = -(s * (1 / (origin + s)));
        const T third = product(first, product(first, first));
        const T sixth = product(third, third);
        const T seventh = product(first, sixth);
        return attraction * seventh - repulsion * product(sixth, seventh);
    }
    template <class T>
    [[nodiscard]] EJECTA_HD T margin(T s) const {
        return origin + s;
    }
    [[nodiscard]] static constexpr bool can_fail() { return true; }
};

[[nodiscard]] inline LennardJonesDeparture departure_of(const LennardJones<double>& /*law*/,
                                                        double r) {
    return {static_cast<float>(r), static_cast<float>(12 * std::pow(r, -7)),
            static_cast<float>(12 * std::pow(r, -13))};
}

/// A Bond about an origin, at which it must hold.
class BondDeparture
    : public OneOfLaws<FpuDeparture, TodaDeparture, PowerDeparture, LennardJonesDeparture> {
public:
    BondDeparture(const Bond<double>& bond, double origin)
        : OneOfLaws(std::visit([&](const auto& law) { return Law(departure_of(law, origin)); },
                               bond.law())) {}
};

}  // namespace ejecta::force
