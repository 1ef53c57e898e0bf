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
    explicit OptionalLaw(const Law& law) : law_(law) {}

    [[nodiscard]] EJECTA_HD bool is_present() const { return law_.index() != 0; }

    /// `use(law)`, or `otherwise` if there is none.
    template <class Result, class Use>
    [[nodiscard]] EJECTA_HD Result apply_or(Result otherwise, Use use) const {
        return visit_held(law_, [&](const auto& law) -> Result {
            if constexpr (std::is_same_v<decltype(law), const std::monostate&>) {
                return otherwise;
            } else {
                return use(law);
            }
        });
    }

    template <class To>
    [[nodiscard]] OptionalLaw<To, Laws...> in(const eos::Units& units) const {
        return std::visit(
            [&]<class Law>(const Law& law) -> OptionalLaw<To, Laws...> {
                if constexpr (std::is_same_v<Law, std::monostate>) {
                    return {};
                } else {
                    return OptionalLaw<To, Laws...>(law.template in<To>(units));
                }
            },
            law_);
    }

private:
    std::variant<std::monostate, Laws<Real>...> law_;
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
