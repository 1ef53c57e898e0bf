#pragma once

#include "chain/pass.hpp"
#include "exec/buffer.hpp"
#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// The programs of a chain's potentials, on a device. Those that it has no use for are absent.
template <class Real>
class DevicePotentials {
public:
    DevicePotentials(exec::Device& device, const Problem& problem) : arena_(device) {
        const auto derivatives = [&](const Potential& potential, double origin, bool is_bond) {
            const Potential::Motion motion = potential.motion(
                {problem.tangents > 0, problem.integrator == force::Integrator::kSaba2c,
                 problem.mixed_precision ? std::optional(origin) : std::nullopt, is_bond});
            spare_registers = max(spare_registers, motion.spare_registers());
            return Derivatives<Real>{upload<Real>(motion.force), upload<Real>(motion.stiffness)};
        };
        of_bond = derivatives(*problem.bond, problem.origin_of_r(), true);
        bond_reading = upload<double>(problem.bond->reading());
        if (!problem.on_site) return;
        of_site = derivatives(*problem.on_site, 0, false);
        site_reading = upload<double>(problem.on_site->reading());
    }

    Derivatives<Real> of_bond;
    Derivatives<Real> of_site;
    force::Program<double> bond_reading;
    force::Program<double> site_reading;
    int spare_registers = 0;

private:
    template <class T>
    [[nodiscard]] force::Program<T> upload(const Code& code) {
        if (code.steps.empty()) return {};
        std::vector<T> coefficients(code.coefficients.begin(), code.coefficients.end());
        coefficients.emplace_back();  // so that there is an array
        return {arena_.copy_of(code.steps), arena_.copy_of(coefficients),
                static_cast<int>(code.steps.size())};
    }

    exec::Arena arena_;
};

}  // namespace ejecta::chain
