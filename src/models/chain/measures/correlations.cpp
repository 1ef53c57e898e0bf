// Correlations in space and time of the three quantities that a chain conserves.
#include <fmt/core.h>

#include <bit>

#include "modelling/support/fourier.hpp"
#include "models/chain/measures/row_transforms.hpp"

namespace ejecta::chain {
namespace {

constexpr Vec<const char*, kConserved> kConservedNames{"stretch", "momentum", "energy"};

class Correlations final : public Measure {
public:
    explicit Correlations(const Measured& chain)
        : chain_(chain),
          settings_(chain.problem.space_time.value()),
          shape_(chain.problem.shape),
          length_(static_cast<Index>(correlation_length(shape_))),
          groups_(min(shape_.members, kMostGroups)),
          ring_{settings_.lags + 1, 0},
          launch_(chain.device),
          transforms_(chain.device, shape_.members * kConserved, length_),
          earlier_(chain.device,
                   std::size_t{kConserved} * ring_.slots * shape_.members * harmonics()),
          sums_(chain.device, std::size_t{kConserved} * ring_.slots * groups_ * harmonics()),
          totals_(chain.device, std::size_t{kConserved} * groups_) {}

    [[nodiscard]] std::optional<Sampling> sampling() const override { return settings_.sampling; }

    std::optional<Failure> sample(const Progress& /*now*/) override {
        launch_(shape_.members * kConserved * length_,
                LoadConserved{shape_.sites(), correlated_sites(shape_), length_,
                              chain_.dynamics.site_values(), transforms_.input()});
        launch_(static_cast<Index>(sums_.size()),
                MultiplySpectra{ring_, shape_.members, groups_, length_, transforms_.run(),
                                earlier_.data(), sums_.data(), totals_.data()});
        ++ring_.samples;
        return {};
    }

    void keep(Archive& archive) override {
        archive.keep("correlations/samples", ring_.samples);
        launch_.keep(archive, "correlations/earlier", earlier_);
        launch_.keep(archive, "correlations/sums", sums_);
        launch_.keep(archive, "correlations/totals", totals_);
    }

    void add_findings(Findings& findings) override {
        const auto lags = static_cast<Index>(std::min<std::int64_t>(ring_.slots, ring_.samples));
        if (lags < ring_.slots) {
            findings.results.warnings.emplace_back(
                "correlations: the run is shorter than their longest lag; raise time.end, or lower "
                "start, every or lags");
        }
        Listing listing{{{"time", {}}, {"distance", {}}}, {}};
        for (Index lag = 0; lag < lags; ++lag) {
            for (Index x = -settings_.distance; x <= settings_.distance; ++x) {
                listing.columns[0].value.push_back(lag *
                                                   settings_.sampling.interval(chain_.problem.dt));
                listing.columns[1].value.push_back(x);
            }
        }
        const Sums sums{sums_.download(), totals_.download(), Fourier(length_)};
        for (Index quantity = 0; quantity < kConserved; ++quantity) {
            std::vector<double> means;
            std::vector<double> errors;
            for (Index lag = 0; lag < lags; ++lag) add_lag(sums, quantity, lag, means, errors);
            const std::string name = kConservedNames[quantity];
            findings.results.values.push_back(
                {name + "_variance", {lags > 0 ? means[settings_.distance] : std::nan(""), ""}});
            listing.columns.push_back({name, std::move(means)});
            if (groups_ > 1) listing.columns.push_back({name + kStandardError, std::move(errors)});
        }
        findings.results.listings.push_back({"correlations", std::move(listing)});
    }

private:
    struct Sums {
        std::vector<Complex> products;
        std::vector<double> totals;
        Fourier fourier;
    };

    [[nodiscard]] Index harmonics() const { return length_ / 2 + 1; }
    [[nodiscard]] double members_in(Index group) const {
        return groups_of(groups_, shape_.members - group);
    }

    /// By the distance, modulo the length. Forwards on the conjugate is the inverse, if that is
    /// real.
    [[nodiscard]] Fourier::Numbers summed_products(const Sums& sums, Index row) const {
        Fourier::Numbers spectrum(length_);
        for (Index k = 0; k < length_; ++k) {
            const Complex sum = sums.products[row * harmonics() + min(k, length_ - k)];
            spectrum[k] = {sum.real / length_,
                           (2 * k > length_ ? 1 : -1) * sum.imaginary / length_};
        }
        return sums.fourier(std::move(spectrum));
    }

    /// About the mean of all the members and samples.
    void add_lag(const Sums& sums, Index quantity, Index lag, std::vector<double>& means,
                 std::vector<double>& errors) const {
        const double sites = correlated_sites(shape_).size();
        const auto samples = static_cast<double>(ring_.samples);
        double mean = 0;
        for (Index group = 0; group < groups_; ++group)
            mean += sums.totals[group * kConserved + quantity] / (sites * samples * shape_.members);
        std::vector<Statistic> scatter(2 * settings_.distance + 1);
        const std::size_t first = means.size();
        means.resize(first + scatter.size());
        for (Index group = 0; group < groups_; ++group) {
            const Fourier::Numbers products =
                summed_products(sums, (group * ring_.slots + lag) * kConserved + quantity);
            const double own_mean =
                sums.totals[group * kConserved + quantity] / (sites * samples * members_in(group));
            for (Index x = -settings_.distance; x <= settings_.distance; ++x) {
                const double pairs = (shape_.periodic() ? sites : sites - std::abs(x)) *
                                     (samples - lag) * members_in(group);
                const double value =
                    products[x < 0 ? x + length_ : x].real() / pairs - mean * (2 * own_mean - mean);
                scatter[x + settings_.distance].add(value);
                means[first + x + settings_.distance] += value * members_in(group) / shape_.members;
            }
        }
        for (const Statistic& own : scatter) errors.push_back(own.standard_error());
    }

    Measured chain_;
    Correlating settings_;
    Shape shape_;
    Index length_;
    Index groups_;
    SampleRing ring_;
    MeasureLauncher launch_;
    RowTransforms transforms_;
    exec::Buffer<Complex> earlier_;
    exec::Buffer<Complex> sums_;
    exec::Buffer<double> totals_;
};

}  // namespace

Span correlated_sites(const Shape& shape) {
    return {shape.moving_site(0), min(shape.moving_site(1) + 1, shape.bonds)};
}

/// With ends, the padding keeps a pair of sites from reaching round.
std::int64_t correlation_length(const Shape& shape) {
    if (shape.periodic()) return shape.bonds;
    const auto sites = static_cast<std::uint64_t>(correlated_sites(shape).size());
    return static_cast<std::int64_t>(std::bit_ceil(sites + sites / 2));
}

std::unique_ptr<Measure> make_correlations(const Measured& chain) {
    return std::make_unique<Correlations>(chain);
}

}  // namespace ejecta::chain
