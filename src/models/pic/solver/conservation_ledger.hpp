#pragma once

#include <vector>

#include "exec/backend.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/solver/global_sums.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// Sums the state, and keeps what has crossed the sides.
template <class Backend, int D>
class ConservationLedger {
public:
    /// `earlier` holds the ledgers of the last grid, if there was one.
    ConservationLedger(Backend& device, GlobalSums<Backend>& totals, const Problem& problem,
                       const Balance& earlier)
        : device_(device),
          global_sums_(totals),
          grid_index_(grid_index_of<D>(problem)),
          frame_(frame_of<D>(problem)),
          gravity_(gravity_of<D>(problem)),
          entered_(earlier.entered),
          ledgers_(device, std::vector<ConservedTotals>{earlier.departed, earlier.driven}),
          sums_(device, kAccounts) {}

    [[nodiscard]] ConservedTotals& entered() { return entered_; }
    /// On the device.
    [[nodiscard]] exec::WideSum* driven() const { return account(ledgers_, kDriven); }

    template <class Sampler>
    void record_departures(const Sampler& sampler, const Index* list, Index count) {
        sum(sampler, SumTotals<Sampler, D>::Of::kListed, list, count, account(ledgers_, kDeparted));
    }

    /// Records all the particles as having just entered.
    template <class Sampler>
    void record_as_entered(const Sampler& sampler, Index count) {
        const ConservedTotals present = balance(sampler, count).present;
        for (std::size_t k = 0; k < present.size(); ++k) entered_[k].add(present[k]);
    }

    template <class Sampler>
    [[nodiscard]] Balance balance(const Sampler& sampler, Index count) {
        const exec::Range range(device_, "totals");
        using Of = typename SumTotals<Sampler, D>::Of;
        sums_.upload(Vec<ConservedTotals, kAccounts>{});
        device_.copy(sums_.data(), ledgers_.data(), ledgers_.size() * sizeof(ConservedTotals));
        sum(sampler, Of::kInside, nullptr, count, account(sums_, kPresent));
        if (grid_index_.has(Boundary::kOpen))
            sum(sampler, Of::kOutside, nullptr, count, account(sums_, kDeparted));
        const std::vector<ConservedTotals> sums = sums_.download();
        return {sums[kPresent], sums[kDeparted], entered_, sums[kDriven]};
    }

    void keep(Archive& archive) {
        archive.keep("books/entered", entered_);
        archive.keep("books/departed", device_, ledgers_.data() + kDeparted, 1);
        archive.keep("books/driven", device_, ledgers_.data() + kDriven, 1);
    }

private:
    enum Account { kDeparted, kDriven, kPresent, kAccounts };

    [[nodiscard]] static exec::WideSum* account(const exec::Buffer<ConservedTotals>& accounts,
                                                Account which) {
        return reinterpret_cast<exec::WideSum*>(accounts.data() + which);
    }

    template <class Sampler>
    void sum(const Sampler& sampler, typename SumTotals<Sampler, D>::Of which, const Index* list,
             Index count, exec::WideSum* totals) {
        global_sums_.add(
            count, SumTotals<Sampler, D>{sampler, grid_index_, frame_, gravity_, which, list});
        global_sums_.post(totals, kMomentum + D);
    }

    Backend& device_;
    GlobalSums<Backend>& global_sums_;
    GridIndex<D> grid_index_;
    Frame<D> frame_;
    Vec<double, D> gravity_;

    ConservedTotals entered_;
    exec::Buffer<ConservedTotals> ledgers_;
    exec::Buffer<ConservedTotals> sums_;
};

}  // namespace ejecta::pic
