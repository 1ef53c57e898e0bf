// Several Lyapunov exponents, by the method of Benettin, Galgani, Giorgilli and Strelcyn (1980).
#include <fmt/core.h>

#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {
namespace {

class LyapunovSpectrum final : public Measure {
public:
    explicit LyapunovSpectrum(const Measured& chain)
        : chain_(chain),
          shape_(chain.problem.shape),
          count_(chain.problem.tangents),
          launch_(chain.device),
          totals_(launch_, shape_.members * count_, shape_.sites()),
          products_(launch_, shape_.members * Tangents::pair(count_, 0), shape_.sites()),
          lengths_(chain.device, std::size_t{1} * shape_.members * count_),
          growth_(lengths_.size()) {
        std::vector<Vec<Index, 2>> pairs;
        for (Index a = 0; a < count_; ++a) {
            for (Index b = 0; b <= a; ++b) pairs.push_back({a, b});
        }
        pairs_ = {chain.device, pairs};
    }

    /// Often enough that single precision tells the vectors apart, at any stable step.
    [[nodiscard]] std::optional<Sampling> sampling() const override { return Sampling{0, 32}; }

    std::optional<Failure> sample(const Progress& now) override {
        // Random vectors may be nearly parallel, which one round leaves some trace of.
        for (int round = 0; round < (now.step == 0 ? 2 : 1); ++round) {
            const Tangents tangents = chain_.dynamics.tangents();
            launch_(shape_.all_sites(),
                    ConstrainTangents{tangents, chain_.problem.keeps_momentum(),
                                      totals_.on_device(TangentTotals{tangents}).data()});
            launch_(shape_.all_sites(), Orthonormalise{tangents, factors()});
        }
        const std::vector<double> lengths = lengths_.download();
        for (Index n = 0; n < std::ssize(lengths); ++n) {
            if (!std::isnormal(lengths[n])) {
                return Failure{
                    n / count_ * shape_.sites(),
                    fmt::format("its chain's tangent vector {} has collapsed onto the others. "
                                "Lower lyapunov, time.step or the baths' strength",
                                n % count_ + 1)};
            }
            if (now.step > 0) growth_[n] += std::log(lengths[n]);
        }
        return {};
    }

    void keep(Archive& archive) override { archive.keep("lyapunov/growth", growth_); }

    void add_columns(const Progress& now, EnsembleRow& row) override {
        static_cast<void>(factors());
        const std::vector<double> lengths = lengths_.download();
        const auto add = [&](const std::string& name, Index vector) {
            row.add(name, [&](Index m) {
                const Index n = m * count_ + vector;
                return ratio_or_zero(growth_[n] + std::log(lengths[n]), now.time);
            });
        };
        add("lyapunov_exponent", 0);
        for (Index n = 0; n < count_; ++n) add(fmt::format("lyapunov_exponent_{}", n + 1), n);
    }

private:
    /// It also finds the lengths.
    [[nodiscard]] const Vec<double, 1>* factors() {
        Vec<double, 1>* products =
            products_.on_device(InnerProducts{chain_.dynamics.tangents(), pairs_.data()}).data();
        launch_(shape_.members, FactorProducts{count_, products, lengths_.data()});
        return products;
    }

    Measured chain_;
    Shape shape_;
    Index count_;
    MeasureLauncher launch_;
    exec::RowSums<MeasureLauncher, Vec<double, 3>> totals_;
    exec::RowSums<MeasureLauncher, Vec<double, 1>> products_;
    exec::Buffer<Vec<Index, 2>> pairs_;
    exec::Buffer<double> lengths_;
    std::vector<double> growth_;  ///< the logarithms of what has been divided out
};

}  // namespace

std::unique_ptr<Measure> make_lyapunov_spectrum(const Measured& chain) {
    return std::make_unique<LyapunovSpectrum>(chain);
}

}  // namespace ejecta::chain
