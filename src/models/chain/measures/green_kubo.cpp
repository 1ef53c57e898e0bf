// The autocorrelation C of the whole heat current J, as <J(0) J(t)> over the number of bonds. The
// conductivity is its integral over the squared temperature.
#include <numeric>

#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {
namespace {

class GreenKubo final : public Measure {
public:
    explicit GreenKubo(const Measured& chain)
        : chain_(chain),
          settings_(chain.problem.green_kubo.value()),
          shape_(chain.problem.shape),
          ring_{settings_.lags + 1, 0},
          launch_(chain.device),
          earlier_(chain.device, std::size_t{1} * shape_.members * ring_.slots),
          sums_(chain.device, earlier_.size()),
          temperatures_(chain.device, shape_.members) {}

    [[nodiscard]] std::optional<Sampling> sampling() const override { return settings_.sampling; }

    std::optional<Failure> sample(const Progress& /*now*/) override {
        launch_(shape_.members * ring_.slots,
                MultiplyCurrents{ring_, shape_, chain_.dynamics.totals_on_device(), earlier_.data(),
                                 sums_.data(), temperatures_.data()});
        ++ring_.samples;
        return {};
    }

    void keep(Archive& archive) override {
        archive.keep("green_kubo/samples", ring_.samples);
        launch_.keep(archive, "green_kubo/earlier", earlier_);
        launch_.keep(archive, "green_kubo/sums", sums_);
        launch_.keep(archive, "green_kubo/temperatures", temperatures_);
    }

    void add_findings(Findings& findings) override {
        const double interval = settings_.sampling.interval(chain_.problem.dt);
        const auto samples = static_cast<double>(ring_.samples);
        const std::vector<double> sums = sums_.download();
        const std::vector<double> temperatures = temperatures_.download();
        const double temperature = std::accumulate(temperatures.begin(), temperatures.end(), 0.0) /
                                   samples / shape_.members;
        const auto correlation = [&](Index member, Index lag) {
            return sums[member * ring_.slots + lag] / (samples - lag) / shape_.inner_bonds();
        };
        Listing listing;
        std::vector<double> integrals(shape_.members);
        for (Index lag = 0; lag < ring_.slots && lag < ring_.samples; ++lag) {
            for (Index m = 0; lag > 0 && m < shape_.members; ++m) {
                integrals[m] +=
                    ratio_or_zero(interval * (correlation(m, lag - 1) + correlation(m, lag)) / 2,
                                  square(temperature));
            }
            EnsembleRow row(shape_.members);
            row.add_plain("time", lag * interval);
            row.add("correlation", [&](Index m) { return correlation(m, lag); });
            row.add("conductivity", [&](Index m) { return integrals[m]; });
            const NamedValues<double> values = row.values();
            listing.columns.resize(values.size());
            for (std::size_t n = 0; n < values.size(); ++n) {
                listing.columns[n].name = values[n].name;
                listing.columns[n].value.push_back(values[n].value);
            }
        }
        const bool is_whole = ring_.samples >= ring_.slots;
        findings.members.add("conductivity",
                             [&](Index m) { return is_whole ? integrals[m] : std::nan(""); });
        findings.results.values.push_back({"green_kubo_time", {settings_.lags * interval, ""}});
        if (ring_.samples > 0)
            findings.results.listings.push_back({"heat_current", std::move(listing)});
        if (is_whole) return;
        findings.results.warnings.emplace_back(
            "green_kubo: the run is shorter than its longest lag; raise time.end, or lower start, "
            "every or lags");
    }

private:
    Measured chain_;
    Correlating settings_;
    Shape shape_;
    SampleRing ring_;
    MeasureLauncher launch_;
    exec::Buffer<double> earlier_;
    exec::Buffer<double> sums_;
    exec::Buffer<double> temperatures_;
};

}  // namespace

std::unique_ptr<Measure> make_green_kubo(const Measured& chain) {
    return std::make_unique<GreenKubo>(chain);
}

}  // namespace ejecta::chain
