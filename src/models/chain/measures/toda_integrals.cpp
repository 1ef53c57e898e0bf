#include <fmt/core.h>

#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {
namespace {

class TodaIntegrals final : public Measure {
public:
    explicit TodaIntegrals(const Measured& chain)
        : chain_(chain),
          launch_(chain.device),
          sums_(launch_, chain.problem.shape.members, chain.problem.shape.sites()) {}

    /// A mirror image cancels the odd ones, so with a pinned end they are not constant.
    void add_columns(const Progress& /*now*/, EnsembleRow& row) override {
        const Problem& problem = chain_.problem;
        const NearestToda toda = nearest_toda(problem).value_or(NearestToda{
            why_no_modes(problem).empty() ? problem.bond->stiffness(problem.mean_r()) : 1, 1});
        const std::vector<TodaTerms::Terms> sums = sums_.of(TodaTerms{
            problem.shape, toda.stiffness, 1 / toda.length, chain_.dynamics.site_values()});
        for (Index n = kFirstTodaIntegral; n <= problem.toda_integrals; ++n) {
            if (n % 2 == 1 && problem.shape.has_pinned_end()) continue;
            row.add(fmt::format("toda_integral_{}", n),
                    [&](Index m) { return sums[m][n - kFirstTodaIntegral]; });
        }
    }

private:
    Measured chain_;
    MeasureLauncher launch_;
    exec::RowSums<MeasureLauncher, TodaTerms::Terms> sums_;
};

}  // namespace

std::unique_ptr<Measure> make_toda_integrals(const Measured& chain) {
    return std::make_unique<TodaIntegrals>(chain);
}

}  // namespace ejecta::chain
