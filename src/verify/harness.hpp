// Where a verification case runs its simulations and leaves its findings.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ejecta/simulation.hpp"
#include "exact/measures.hpp"

namespace ejecta::verify {

using exact::cells_of;
using exact::l1_error;
using exact::Profile;
using exact::ray;

using Settings = std::vector<std::pair<std::string, std::string>>;

[[nodiscard]] inline Settings operator+(Settings first, const Settings& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

struct Check {
    std::string run;
    std::string measure;
    double error = 0;
    double limit = 0;
    std::optional<double> order = std::nullopt;  ///< of convergence, from the run before
    /// Of an experiment: the measured value, and the computed one. The error is then in per cent.
    std::optional<std::pair<double, double>> values = std::nullopt;

    [[nodiscard]] bool passed() const { return error >= -limit && error <= limit; }
};

struct Curve {
    std::string label;  ///< "exact" for the exact solution; those of data begin with "measured"
    Profile profile;
};

struct CaseResult {
    std::string name;
    std::vector<Check> checks;
    std::string across;  ///< the labels of the curves' axes
    std::string up;
    std::vector<Curve> curves;
    std::string credit;  ///< for an experiment's data
};

/// A case passes within this factor of the error that docs/verification.md calls its reference.
inline constexpr double kAllowance = 1.5;
inline constexpr double kRoundOff = 1e-12;

class Harness {
public:
    /// With `mixed`, runs are in mixed precision if their model offers it.
    Harness(std::string name, DeviceChoice device, bool mixed = false)
        : device_(std::move(device)), mixed_(mixed) {
        result_.name = std::move(name);
    }

    [[nodiscard]] const DeviceChoice& device() const { return device_; }
    [[nodiscard]] bool is_mixed() const { return mixed_; }
    /// `limit`, or in mixed precision the round-off of so many steps if that is more.
    [[nodiscard]] double or_round_off(double limit, double steps) const;
    [[nodiscard]] Simulation start(Configuration configuration,
                                   const Settings& settings = {}) const;
    [[nodiscard]] Simulation start(const char* json, const Settings& settings) const;
    /// Runs to the end, and notes the energy error.
    Snapshot finish(Simulation& simulation, double energy_limit = kRoundOff);
    Snapshot run(const char* json, const Settings& settings, double energy_limit = kRoundOff);
    /// Mixed precision is allowed at least its own round-off.
    void note_energy(Simulation& simulation, double limit);

    void expect(const std::string& run, const std::string& measure, double error, double limit);
    /// Like `expect`, for a series in which each level has cells half the size of the last.
    void expect_refined(int level, const std::string& run, const std::string& measure, double error,
                        double limit);

    /// `limit` is in per cent.
    void compare(const std::string& shot, const std::string& measure, double measured,
                 double computed, double limit);
    void credit(const std::string& source) { result_.credit = source; }

    void label_axes(const std::string& across, const std::string& up);
    void draw(const std::string& label, const Profile& profile);
    void draw_exact(double from, double to, const std::function<double(double)>& exact);

    /// Ends with a check of the energy error that came nearest to its limit.
    [[nodiscard]] CaseResult result() const;

private:
    DeviceChoice device_;
    bool mixed_;
    CaseResult result_;
    std::optional<Check> energy_;
};

struct Case {
    std::string name;
    std::string summary;
    bool quick;
    std::function<void(Harness&)> run;
};

[[nodiscard]] std::vector<Case> tube_cases();
[[nodiscard]] std::vector<Case> piston_cases();
[[nodiscard]] std::vector<Case> blast_cases();
[[nodiscard]] std::vector<Case> smooth_cases();
[[nodiscard]] std::vector<Case> interaction_cases();
[[nodiscard]] std::vector<Case> implosion_cases();
[[nodiscard]] std::vector<Case> graded_cases();
[[nodiscard]] std::vector<Case> side_cases();
[[nodiscard]] std::vector<Case> instability_cases();
[[nodiscard]] std::vector<Case> gas_beside_dense_cases();
[[nodiscard]] std::vector<Case> small_strain_cases();
[[nodiscard]] std::vector<Case> solid_wave_cases();
[[nodiscard]] std::vector<Case> solid_body_cases();
[[nodiscard]] std::vector<Case> elastic_noise_cases();
[[nodiscard]] std::vector<Case> contact_cases();
[[nodiscard]] std::vector<Case> obstacle_cases();
[[nodiscard]] std::vector<Case> pore_and_explosive_cases();
[[nodiscard]] std::vector<Case> ground_cases();
[[nodiscard]] std::vector<Case> rm2628_cases();
[[nodiscard]] std::vector<Case> chain_motion_cases();
[[nodiscard]] std::vector<Case> chain_thermal_cases();
[[nodiscard]] std::vector<Case> chain_law_cases();
[[nodiscard]] std::vector<Case> chain_correlation_cases();
[[nodiscard]] std::vector<Case> dashpot_cases();
[[nodiscard]] std::vector<Case> quanta_cases();
[[nodiscard]] std::vector<Case> plane_cases();
[[nodiscard]] std::vector<Case> pasta_ulam_cases();

// Of `ejecta validate`.
[[nodiscard]] std::vector<Case> crater_cases();
[[nodiscard]] std::vector<Case> taylor_cases();
[[nodiscard]] std::vector<Case> hole_cases();
[[nodiscard]] std::vector<Case> sand_cases();
[[nodiscard]] std::vector<Case> basalt_cases();

/// A number as a setting's value.
[[nodiscard]] std::string text(double number);

}  // namespace ejecta::verify
