#pragma once

#include <vector>

#include "exec/backend.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/solver/global_sums.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// Sums the state, and keeps what has crossed the sides.
template <class Backend, int D>
class Books {
public:
    /// `earlier` holds the ledgers of the last grid, if there was one.
    Books(Backend& device, Totals<Backend>& totals, const Problem& problem, const Balance& earlier)
        : device_(device),
          totals_(totals),
          lattice_(lattice_of<D>(problem)),
          frame_(frame_of<D>(problem)),
          gravity_(gravity_of<D>(problem)),
          entered_(earlier.entered),
          ledgers_(device, std::vector<Ledger>{earlier.departed, earlier.driven}),
          sums_(device, kPages) {}

    [[nodiscard]] Ledger& entered() { return entered_; }
    /// On the device.
    [[nodiscard]] exec::WideSum* driven() const { return page(ledgers_, kDriven); }

    template <class Sampler>
    void book_departures(const Sampler& sampler, const Index* list, Index count) {
        sum(sampler, SumTotals<Sampler, D>::Of::kListed, list, count, page(ledgers_, kDeparted));
    }

    /// Books all the particles as having just entered.
    template <class Sampler>
    void book_as_entered(const Sampler& sampler, Index count) {
        const Ledger present = balance(sampler, count).present;
        for (std::size_t k = 0; k < present.size(); ++k) entered_[k].add(present[k]);
    }

    template <class Sampler>
    [[nodiscard]] Balance balance(const Sampler& sampler, Index count) {
        const exec::Range range(device_, "totals");
        using Of = typename SumTotals<Sampler, D>::Of;
        sums_.upload(Vec<Ledger, kPages>{});
        device_.copy(sums_.data(), ledgers_.data(), ledgers_.size() * sizeof(Ledger));
        sum(sampler, Of::kInside, nullptr, count, page(sums_, kPresent));
        if (lattice_.has(Side::kOpen))
            sum(sampler, Of::kOutside, nullptr, count, page(sums_, kDeparted));
        const std::vector<Ledger> sums = sums_.download();
        return {sums[kPresent], sums[kDeparted], entered_, sums[kDriven]};
    }

    void keep(Archive& archive) {
        archive.keep("books/entered", entered_);
        archive.keep("books/departed", device_, ledgers_.data() + kDeparted, 1);
        archive.keep("books/driven", device_, ledgers_.data() + kDriven, 1);
    }

private:
    enum Page { kDeparted, kDriven, kPresent, kPages };

    [[nodiscard]] static exec::WideSum* page(const exec::Buffer<Ledger>& pages, Page which) {
        return reinterpret_cast<exec::WideSum*>(pages.data() + which);
    }

    template <class Sampler>
    void sum(const Sampler& sampler, typename SumTotals<Sampler, D>::Of which, const Index* list,
             Index count, exec::WideSum* totals) {
        totals_.add(count, SumTotals<Sampler, D>{sampler, lattice_, frame_, gravity_, which, list});
        totals_.post(totals, kMomentum + D);
    }

    Backend& device_;
    Totals<Backend>& totals_;
    Lattice<D> lattice_;
    Frame<D> frame_;
    Vec<double, D> gravity_;

    Ledger entered_;
    exec::Buffer<Ledger> ledgers_;
    exec::Buffer<Ledger> sums_;
};

}  // namespace ejecta::pic
