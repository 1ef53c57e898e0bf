// How a material holds the laws that it may lack. A law is a small value type, as an equation of
// state is: a template over its precision, with `in<To>(units)` and its family's own members.
#pragma once

#include "exec/variant.hpp"
#include "materials/eos/state.hpp"

namespace ejecta {

/// One law of a family, or none.
template <class Real, template <class> class... Laws>
class OptionalLaw {
public:
    OptionalLaw() = default;
    template <class Law>
    explicit OptionalLaw(const Law& law) : law_(law), is_present_(true) {}

    [[nodiscard]] EJECTA_HD bool is_present() const { return is_present_; }

    /// `use(law)`, or `otherwise` if there is none.
    template <class Result, class Use>
    [[nodiscard]] EJECTA_HD Result apply_or(Result otherwise, Use use) const {
        return is_present_ ? visit_held(law_, use) : otherwise;
    }

    template <class To>
    [[nodiscard]] OptionalLaw<To, Laws...> in(const eos::Units& units) const {
        using Scaled = OptionalLaw<To, Laws...>;
        if (!is_present_) return {};
        return std::visit([&](const auto& law) { return Scaled(law.template in<To>(units)); },
                          law_);
    }

private:
    std::variant<Laws<Real>...> law_{};
    bool is_present_ = false;
};

/// An OptionalLaw of each family.
template <class Real, template <class> class... Families>
struct LawSet : Families<Real>... {
    template <template <class> class Family>
    [[nodiscard]] EJECTA_HD const Family<Real>& get() const {
        return *this;
    }

    template <template <class> class Family, class Law>
    void set(const Law& law) {
        static_cast<Family<Real>&>(*this) = Family<Real>(law);
    }

    template <class To>
    [[nodiscard]] LawSet<To, Families...> in([[maybe_unused]] const eos::Units& units) const {
        return {get<Families>().template in<To>(units)...};
    }
};

}  // namespace ejecta
