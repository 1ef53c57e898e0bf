#pragma once

#include <optional>

#include "force/laws.hpp"
#include "models/chain/potential/code.hpp"

namespace ejecta::chain {

/// Of a bond or of a site: one of the laws that kernels are compiled with, or else any function.
class Potential {
public:
    /// What moves a chain. With a tangent, each has the next derivative as its second result.
    struct Motion {
        Code force;
        Code stiffness;  ///< for a corrector

        [[nodiscard]] int spare_registers() const {
            return max(force.spare_registers, stiffness.spare_registers);
        }
    };
    struct Needs {
        bool tangent;
        bool corrector;
        /// In single precision: what the variable is counted from.
        std::optional<double> origin;
        bool counts_force_from_origin;
    };

    explicit Potential(const force::Bond<double>& law) : law_(law) {}
    /// It is most accurate near `centre`.
    Potential(Graph graph, Graph::Id energy, double centre);

    /// Hooke's stands in for a function.
    [[nodiscard]] const force::Bond<double>& law() const { return law_; }
    [[nodiscard]] bool is_function() const { return graph_.has_value(); }
    /// These two are empty unless it is a function.
    [[nodiscard]] Motion motion(const Needs& needs) const;
    /// The energy and its slope, by the distance from the centre.
    [[nodiscard]] const Code& reading() const { return reading_; }

    [[nodiscard]] double energy(double r) const;
    [[nodiscard]] double tension(double r) const;
    [[nodiscard]] double stiffness(double r) const;
    [[nodiscard]] double third_derivative(double r) const;
    [[nodiscard]] bool holds(double r) const;
    [[nodiscard]] double rest_length() const { return law_.rest_length(); }

private:
    force::Bond<double> law_{force::Fpu<double>{1, 0, 0}};
    std::optional<Graph> graph_;
    Vec<Graph::Id, 4> derivatives_{};
    double centre_ = 0;
    Code reading_;
    Code curvatures_;
};

}  // namespace ejecta::chain
