#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "chain/state.hpp"
#include "config/node.hpp"
#include "force/laws.hpp"
#include "force/splitting.hpp"
#include "modelling/support/formula.hpp"

namespace ejecta::chain {

struct HeatSource {
    double temperature = 0;
    double rate = 0;  ///< of friction, or of hits; zero if there is no source
    bool bombards = false;

    [[nodiscard]] Bath over(double dt) const {
        if (rate == 0) return {};
        if (bombards) return {-std::expm1(-rate * dt), 0, temperature};
        return {1, std::exp(-rate * dt), temperature};
    }
};

struct End {
    double pressure = 0;
    Formula displacement;  ///< of a piston, by time
    HeatSource heat;
};

struct Masses {
    enum class Kind { kFormula, kPattern, kUniform, kAmong };
    Kind kind = Kind::kFormula;
    Formula formula;
    std::vector<double> values;

    [[nodiscard]] bool all_alike() const { return kind == Kind::kFormula && formula.is_constant(); }
    [[nodiscard]] bool differ_by_member() const {
        return kind == Kind::kFormula ? formula.uses("member") : kind != Kind::kPattern;
    }
};

struct Excitation {
    Index first_mode;
    Index last_mode;
    double energy;
    std::optional<double> phase;  ///< random if absent
};

struct Soliton {
    double kappa;
    double centre;
};

struct Initial {
    Formula displacement;
    Formula stretch;
    Formula velocity;
    double temperature = 0;
    std::optional<double> pressure;
    std::vector<Excitation> modes;
    std::vector<Soliton> solitons;
};

struct Averaging {
    double start;
    std::int64_t every;
};

struct Problem {
    std::string source;
    Shape shape{};
    std::optional<force::Bond<double>> bond;  ///< none for hard rods
    double least_energy = 0;                  ///< of a bond
    double rod_length = 0;
    double spacing = 1;
    Masses masses;
    Vec<End, 2> ends;
    HeatSource thermostat;
    double thermostat_until = std::numeric_limits<double>::infinity();
    Initial initial;
    force::Integrator integrator = force::Integrator::kVerlet;
    double dt = 0;
    bool mixed_precision = false;
    std::uint32_t seed = 0;
    bool lyapunov = false;
    std::optional<Averaging> averaging;
    Index mode_columns = 0;
    bool has_spectrum = false;  ///< in snapshots
    Index correlations = 0;
    Index bin = 1;

    /// The bond variable of the even chain. For hard rods it is the gap between two.
    [[nodiscard]] double mean_r() const {
        return spacing - (bond ? bond->rest_length() : rod_length);
    }
    /// What the stored r is counted from. In mixed precision that is the even chain, unless it is
    /// unstable or so dilute that all the force is in collisions.
    [[nodiscard]] double origin_of_r() const {
        if (!mixed_precision || !bond) return 0;
        constexpr double kLeastStiffness = 1e-12;
        const double at_unit_length = 1 - bond->rest_length();
        return bond->stiffness(mean_r()) > kLeastStiffness * bond->stiffness(at_unit_length)
                   ? mean_r()
                   : at_unit_length;
    }
    /// Throws InputError unless it is positive.
    [[nodiscard]] double mass(Index member, Index site) const;
    [[nodiscard]] expression::Point variables(Index member, Index site) const {
        return {1.0 * site, 1.0 * shape.bonds, 1.0 * member};
    }
};

/// From a configuration that has passed the schema of keys.hpp.
[[nodiscard]] Problem read_problem(const config::Node& root);

}  // namespace ejecta::chain
