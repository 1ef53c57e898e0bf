#pragma once

#include "chain/measures/kernels.hpp"
#include "modelling/support/ensemble_row.hpp"
#include "modelling/support/launcher.hpp"
#include "models/chain/dynamics.hpp"

namespace ejecta::chain {

using MeasureLauncher = Launcher<MeasureKernels>;

/// What the measures have found so far.
struct Findings {
    EnsembleRow members;
    Results results{};
};

/// Something that is summed on the device as the chains run.
class Measure {
public:
    Measure() = default;
    Measure(const Measure&) = delete;
    Measure& operator=(const Measure&) = delete;
    virtual ~Measure() = default;

    [[nodiscard]] virtual std::optional<Sampling> sampling() const { return std::nullopt; }
    /// It may name a site where the run has gone wrong.
    [[nodiscard]] virtual std::optional<Failure> sample(const Progress& /*now*/) { return {}; }
    virtual void keep(Archive& /*archive*/) {}
    [[nodiscard]] virtual std::string ending() const { return {}; }

    // These leave what is kept as it was.
    virtual void add_columns(const Progress& /*now*/, EnsembleRow& /*row*/) {}
    virtual void add_findings(Findings& /*findings*/) {}
    /// Each member's in turn; or nothing.
    [[nodiscard]] virtual std::vector<double> mean_mode_energies() { return {}; }
};

/// All of it must outlive the measures.
struct Measured {
    exec::Device& device;
    const Problem& problem;
    Dynamics& dynamics;
};

/// Those that the problem asks for. `modes` may be null unless their averages are among them.
[[nodiscard]] std::vector<std::unique_ptr<Measure>> make_measures(const Measured& chain,
                                                                  const Modes* modes);

[[nodiscard]] std::unique_ptr<Measure> make_mode_averages(const Measured& chain,
                                                          const Modes& modes);
[[nodiscard]] std::unique_ptr<Measure> make_correlations(const Measured& chain);
[[nodiscard]] std::unique_ptr<Measure> make_green_kubo(const Measured& chain);
[[nodiscard]] std::unique_ptr<Measure> make_toda_integrals(const Measured& chain);
[[nodiscard]] std::unique_ptr<Measure> make_lyapunov_spectrum(const Measured& chain);

/// Of the correlations: the moving sites that a bond follows, and the length of their transform.
[[nodiscard]] Span correlated_sites(const Shape& shape);
[[nodiscard]] std::int64_t correlation_length(const Shape& shape);
inline constexpr Index kMostGroups = 16;

}  // namespace ejecta::chain
