#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "chain/state.hpp"
#include "config/node.hpp"
#include "force/splitting.hpp"
#include "modelling/support/formula.hpp"
#include "models/chain/potential/potential.hpp"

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

/// A total that every member is to start with.
struct FixedTotal {
    std::optional<Formula> value;  ///< of n and member; without it, the mean of the thermal draw
    double factor = 1;
};

struct Initial {
    Formula displacement;
    Formula stretch;
    Formula velocity;
    double temperature = 0;
    std::optional<double> pressure;
    std::vector<Excitation> modes;
    std::vector<Soliton> solitons;
    std::optional<FixedTotal> energy;
    std::optional<FixedTotal> momentum;
    std::optional<FixedTotal> length;

    [[nodiscard]] bool fixes_totals() const { return energy || momentum || length; }
};

struct Sampling {
    double start;
    std::int64_t every;  ///< in steps

    [[nodiscard]] double interval(double dt) const { return static_cast<double>(every) * dt; }
    [[nodiscard]] bool is_due(std::int64_t step, double time) const {
        return step % every == 0 && time >= start;
    }
};

struct ModeAveraging {
    Sampling sampling;
    double equipartition;  ///< the share of the modes that counts as it
    bool stops;
};

struct Correlating {
    Sampling sampling;
    Index lags;
    Index distance = 0;
};

struct Problem {
    std::string source;
    Shape shape{};
    std::optional<Potential> bond;  ///< none for hard rods
    std::optional<Potential> on_site;
    bool is_rotor = false;
    double least_energy = 0;  ///< of a bond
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
    Index tangents = 0;
    std::optional<Sampling> averaging;
    std::optional<ModeAveraging> mode_averaging;
    std::optional<Correlating> space_time;
    std::optional<Correlating> green_kubo;
    Index toda_integrals = 0;  ///< the last of them
    bool lists_members = false;
    std::vector<std::string> member_columns;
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
        return !bond->holds(at_unit_length) ||
                       bond->stiffness(mean_r()) > kLeastStiffness * bond->stiffness(at_unit_length)
                   ? mean_r()
                   : at_unit_length;
    }
    [[nodiscard]] bool can_hold(double r) const { return bond ? bond->holds(r) : r >= 0; }
    [[nodiscard]] bool counts_turns() const { return is_rotor && mixed_precision; }
    [[nodiscard]] double site_stiffness() const { return on_site ? on_site->stiffness(0) : 0; }
    [[nodiscard]] bool is_stirred() const {
        return thermostat.rate + ends[0].heat.rate + ends[1].heat.rate > 0;
    }
    [[nodiscard]] bool keeps_momentum() const {
        return !on_site && !shape.has_pinned_end() && !is_stirred();
    }
    /// The low end's bath less the high end's; zero unless there are two.
    [[nodiscard]] double temperature_drop() const {
        const bool has_both = ends[0].heat.rate > 0 && ends[1].heat.rate > 0;
        return has_both ? ends[0].heat.temperature - ends[1].heat.temperature : 0;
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
