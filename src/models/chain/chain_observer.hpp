#pragma once

#include "exec/backend.hpp"
#include "exec/row_sums.hpp"
#include "models/chain/dynamics.hpp"

namespace ejecta::chain {

/// The half of Dynamics that takes no steps, for any kernel `Sites` that reads a site.
template <class Backend, class Real, class Sites>
class ChainObserver : public Dynamics {
public:
    void sample() final {
        const exec::Range range(device_, "sample");
        exec::for_each(device_, shape_.all_sites(), Sample<Sites>{sites(), sums_.data()});
        ++samples_;
    }

    [[nodiscard]] std::int64_t samples() const final { return samples_; }

    [[nodiscard]] std::vector<Reading> totals(Readout which) final {
        return which == Readout::kAveraged && samples_ > 0 ? totals_.of(means())
                                                           : totals_.of(sites());
    }

    [[nodiscard]] std::vector<Vec<double, 1>> velocity_products(Index lag) final {
        return products_.of(VelocityProducts<Real>{shape_, state().v, lag});
    }

    [[nodiscard]] const Reading* totals_on_device() final {
        return totals_.on_device(sites()).data();
    }

    [[nodiscard]] const SiteValues* site_values() final {
        values_.reserve(device_, shape_.all_sites());
        exec::for_each(device_, shape_.all_sites(), CopyValues<Sites>{sites(), values_.data()});
        return values_.data();
    }

    [[nodiscard]] std::vector<double> stored(StatePart part, Index first, Index count) const final {
        std::vector<Real> values(count);
        device_.download(values.data(), array_of(part) + first, values.size() * sizeof(Real));
        return {values.begin(), values.end()};
    }

    void edit(StatePart part, const std::function<void(std::span<double>)>& change) final {
        if (array_of(part) == nullptr) return;
        std::vector<double> values = stored(part, 0, shape_.all_sites());
        change(values);
        if (part == StatePart::kR) take_out_turns(0, values);
        std::vector<Real> rounded(values.size());
        for (std::size_t n = 0; n < values.size(); ++n)
            rounded[n] = static_cast<Real>(values[n]) + 0;
        device_.upload(array_of(part), rounded.data(), rounded.size() * sizeof(Real));
    }

    void read_all(Readout which,
                  const std::function<void(Index, Index, const Reading&)>& use) final {
        if (which == Readout::kAveraged && samples_ > 0) return read_pieces(means(), use);
        read_pieces(sites(), use);
    }

protected:
    /// From angles that are about to be rounded and stored, from the site `first` on.
    virtual void take_out_turns(Index /*first*/, std::span<double> /*r*/) {}

    ChainObserver(Backend& device, const Problem& problem)
        : device_(device),
          shape_(problem.shape),
          origin_(problem.origin_of_r()),
          sums_(device, problem.averaging ? shape_.all_sites() : 0),
          totals_(device, shape_.members, shape_.sites()),
          products_(device, problem.correlations > 0 ? shape_.members : 0, shape_.sites()) {}

    [[nodiscard]] virtual Sites sites() const = 0;
    [[nodiscard]] virtual State<Real> state() const = 0;

    void keep_averages(Archive& archive) {
        archive.keep("averages/samples", samples_);
        archive.keep("averages/sums", device_, sums_.data(), sums_.size());
    }

    Backend& device_;
    Shape shape_;
    double origin_;  ///< of the stored r

private:
    [[nodiscard]] Real* array_of(StatePart part) const {
        return part == StatePart::kR ? state().r : part == StatePart::kV ? state().v : state().u;
    }

    [[nodiscard]] MeanSites means() const {
        return {sums_.data(), shape_.sites(), static_cast<double>(samples_)};
    }

    template <class Read>
    void read_pieces(const Read& read,
                     const std::function<void(Index, Index, const Reading&)>& use) {
        piece_.reserve(device_, std::min(kReadoutSites, shape_.all_sites()));
        for (Index first = 0; first < shape_.all_sites(); first += kReadoutSites) {
            const Index count = std::min(kReadoutSites, shape_.all_sites() - first);
            exec::for_each(device_, count,
                           CopyOut<Read>{read, shape_.sites(), first, piece_.data()});
            const std::vector<Reading> readings = piece_.download(count);
            for (Index n = 0; n < count; ++n)
                use((first + n) / shape_.sites(), (first + n) % shape_.sites(), readings[n]);
        }
    }

    exec::Buffer<Averaged> sums_;
    std::int64_t samples_ = 0;
    exec::RowSums<Backend, Reading> totals_;
    exec::RowSums<Backend, Vec<double, 1>> products_;
    exec::Buffer<Reading> piece_;
    exec::Buffer<SiteValues> values_;
};

}  // namespace ejecta::chain
