// The modes' energies averaged over time, and the time to equipartition.
#include <fmt/core.h>

#include <algorithm>

#include "models/chain/measures/row_transforms.hpp"

namespace ejecta::chain {
namespace {

class ModeAverages final : public Measure {
public:
    ModeAverages(const Measured& chain, const Modes& modes)
        : chain_(chain),
          settings_(chain.problem.mode_averaging.value()),
          shape_(chain.problem.shape),
          count_(count_modes(chain.problem)),
          launch_(chain.device),
          waves_(chain.device, modes.waves()),
          sums_(chain.device, std::size_t{1} * shape_.members * count_),
          entropies_(launch_, shape_.members, count_),
          shares_(shape_.members),
          times_(shape_.members, kNotYet) {
        if (waves_.size() > 0) {
            transforms_.emplace(chain.device, shape_.members, period());
            return;
        }
        std::vector<double> shapes;
        std::vector<double> frequencies;
        for (Index member = 0; member < bases(); ++member) {
            for (Index mode = 1; mode <= count_; ++mode) {
                frequencies.push_back(modes.frequency(member, mode));
                for (Index site = 0; site < shape_.sites(); ++site)
                    shapes.push_back(modes.shape(member, mode, site));
            }
        }
        shapes_ = {chain.device, shapes};
        frequencies_ = {chain.device, frequencies};
    }

    [[nodiscard]] std::optional<Sampling> sampling() const override { return settings_.sampling; }

    std::optional<Failure> sample(const Progress& now) override {
        add_present();
        const std::vector<double> before = std::exchange(shares_, shares_of_modes());
        for (Index m = 0; m < shape_.members; ++m) {
            if (times_[m] != kNotYet || shares_[m] < settings_.equipartition) continue;
            times_[m] =
                samples_ == 0
                    ? now.time
                    : std::lerp(last_time_, now.time,
                                (settings_.equipartition - before[m]) / (shares_[m] - before[m]));
        }
        last_time_ = now.time;
        ++samples_;
        return {};
    }

    void keep(Archive& archive) override {
        archive.keep("mode_averages/samples", samples_);
        if (samples_ == 0) return;
        archive.keep("mode_averages/last_time", last_time_);
        archive.keep("mode_averages/shares", shares_);
        archive.keep("mode_averages/equipartition_times", times_);
        launch_.keep(archive, "mode_averages/sums", sums_);
    }

    [[nodiscard]] std::string ending() const override {
        return settings_.stops && laggards() == 0 ? "every member has reached equipartition" : "";
    }

    void add_columns(const Progress& /*now*/, EnsembleRow& row) override {
        const Index columns = chain_.problem.mode_columns;
        const std::vector<double> means =
            columns > 0 || samples_ == 0 ? mean_mode_energies() : std::vector<double>{};
        for (Index mode = 0; mode < columns; ++mode)
            row.add(fmt::format("mean_mode_energy_{}", mode + 1),
                    [&](Index m) { return means[m * count_ + mode]; });
        const std::vector<double> shares = samples_ > 0 ? shares_ : shares_of_modes();
        row.add("share_of_modes", [&](Index m) { return shares[m]; });
    }

    void add_findings(Findings& findings) override {
        findings.members.add("equipartition_time", [&](Index m) {
            return times_[m] == kNotYet ? std::nan("") : times_[m];
        });
        if (laggards() == 0) return;
        findings.results.warnings.push_back(fmt::format(
            "equipartition_time: {} of {} chains have not reached it; raise time.end, or "
            "lower mode_averages.equipartition",
            laggards(), shape_.members));
    }

    std::vector<double> mean_mode_energies() override {
        if (samples_ == 0) add_present();
        std::vector<double> means = sums_.download();
        for (double& mean : means) mean /= std::max(static_cast<double>(samples_), 1.0);
        return means;
    }

private:
    static constexpr double kNotYet = -1;

    [[nodiscard]] Index period() const { return static_cast<Index>(wave_period(shape_)); }
    [[nodiscard]] Index bases() const {
        return chain_.problem.masses.differ_by_member() ? shape_.members : 1;
    }
    [[nodiscard]] std::ptrdiff_t laggards() const { return std::ranges::count(times_, kNotYet); }

    void add_present() {
        const SiteValues* values = chain_.dynamics.site_values();
        if (transforms_) {
            launch_(shape_.members * period(),
                    LoadWaves{shape_.sites(), period(), values, transforms_->input()});
        }
        launch_(shape_.members * count_,
                AddModeEnergies{count_, period(), waves_.data(),
                                transforms_ ? transforms_->run() : nullptr,
                                projection_of(chain_.problem), bases(), shapes_.data(),
                                frequencies_.data(), values, samples_ == 0, sums_.data()});
    }

    /// The exponential of the spectral entropy, over the number of modes.
    [[nodiscard]] std::vector<double> shares_of_modes() {
        std::vector<double> shares;
        for (const auto& [total, weighted] : entropies_.of(EntropyTerms{count_, sums_.data()}))
            shares.push_back(total > 0 ? std::exp(std::log(total) - weighted / total) / count_ : 0);
        return shares;
    }

    Measured chain_;
    ModeAveraging settings_;
    Shape shape_;
    Index count_;
    MeasureLauncher launch_;
    exec::Buffer<Wave> waves_;
    std::optional<RowTransforms> transforms_;
    exec::Buffer<double> shapes_;
    exec::Buffer<double> frequencies_;
    exec::Buffer<double> sums_;  ///< until the first sample, scratch
    exec::RowSums<MeasureLauncher, Vec<double, 2>> entropies_;
    std::int64_t samples_ = 0;
    double last_time_ = 0;
    std::vector<double> shares_;
    std::vector<double> times_;
};

}  // namespace

std::unique_ptr<Measure> make_mode_averages(const Measured& chain, const Modes& modes) {
    return std::make_unique<ModeAverages>(chain, modes);
}

}  // namespace ejecta::chain
