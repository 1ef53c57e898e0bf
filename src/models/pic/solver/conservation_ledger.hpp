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
                       const Frame<D>& frame, const Balance& earlier)
        : device_(device),
          global_sums_(totals),
          grid_index_(grid_index_of<D>(problem)),
          frame_(frame),
          host_frame_(frame_of<D>(problem)),
          gravity_(gravity_of<D>(problem)),
          entered_(earlier.entered),
          ledgers_(device, std::vector<ConservedTotals>{earlier.departed, earlier.driven}),
          pending_(device, kPresent * kTerms),
          terms_(device, kAccounts * kTerms),
          sums_(device, kAccounts) {}

    /// On the device, and this rank's alone until `post`.
    [[nodiscard]] exec::ReproducibleSum* driven() const {
        return pending_.data() + kDriven * kTerms;
    }

    /// `places` are those in `list`, and may be live.
    template <class Sampler, class Places>
    void record_departures(const Sampler& sampler, const Index* list, const Places& places) {
        exec::sum(device_, places, totals_of(sampler, SumTotals<Sampler, D>::Of::kListed, list),
                  pending_.data() + kDeparted * kTerms);
    }

    /// Joins what the ranks have recorded. The last bits depend on the steps at which it is called.
    void post() { global_sums_.post(pending_, first_term(ledgers_)); }

    void record_entry(const InflowParticle<D>& particle) {
        const Seed<D>& seed = particle.seed;
        const Sample<D> sample{particle.cell, seed.offset, seed.mass, seed.velocity, 0,
                               seed.energy,   0,           0};
        const auto terms =
            terms_of<D>(sample, grid_index_.coordinates(particle.cell), host_frame_, gravity_);
        for (std::size_t k = 0; k < terms.size(); ++k) entered_[k].add(terms[k]);
    }

    /// Records all the particles as having just entered.
    template <class Sampler>
    void record_as_entered(const Sampler& sampler, Index count) {
        const ConservedTotals present = balance(sampler, count).present;
        for (std::size_t k = 0; k < present.size(); ++k) entered_[k].add(present[k]);
    }

    template <class Sampler>
    [[nodiscard]] Balance balance(const Sampler& sampler, Index count,
                                  const FilledSlots& is_filled = {},
                                  std::span<ConservedTotals> by_material = {}) {
        const exec::Range range(device_, "totals");
        using Of = typename SumTotals<Sampler, D>::Of;
        sums_.upload(Vec<ConservedTotals, kAccounts>{});
        device_.copy(sums_.data(), ledgers_.data(), ledgers_.size() * sizeof(ConservedTotals));
        device_.copy(terms_.data(), pending_.data(),
                     pending_.size() * sizeof(exec::ReproducibleSum));
        const auto inside = totals_of(sampler, Of::kInside, nullptr, is_filled);
        if (by_material.empty()) {
            exec::sum(device_, count, inside, terms_.data() + kPresent * kTerms);
        } else {
            sum_by_material(inside, count, by_material);
        }
        if (grid_index_.has(Boundary::kOpen)) {
            exec::sum(device_, Span(is_filled.first_awake, count),
                      totals_of(sampler, Of::kOutside, nullptr),
                      terms_.data() + kDeparted * kTerms);
        }
        global_sums_.post(terms_, first_term(sums_));
        const std::vector<ConservedTotals> sums = sums_.download();
        return {sums[kPresent], sums[kDeparted], entered_, sums[kDriven]};
    }

    void keep(Archive& archive) {
        archive.keep("books/entered", entered_);
        archive.keep("books/departed", device_, ledgers_.data() + kDeparted, 1);
        archive.keep("books/driven", device_, ledgers_.data() + kDriven, 1);
        if (!archive.lacks("books/pending"))
            keep_joint_sums(archive, "books/pending", global_sums_.communicator(), pending_);
    }

private:
    enum Account { kDeparted, kDriven, kPresent, kAccounts };

    static constexpr std::size_t kTerms = std::tuple_size_v<ConservedTotals>;

    [[nodiscard]] static exec::WideSum* first_term(const exec::Buffer<ConservedTotals>& accounts) {
        return reinterpret_cast<exec::WideSum*>(accounts.data());
    }

    template <class Sampler>
    [[nodiscard]] SumTotals<Sampler, D> totals_of(const Sampler& sampler,
                                                  typename SumTotals<Sampler, D>::Of which,
                                                  const Index* list,
                                                  const FilledSlots& is_filled = {}) const {
        return {sampler, grid_index_, frame_, gravity_, which, list, is_filled};
    }

    /// These sums do not show their grouping, so together they serve as those of all that is
    /// present.
    template <class Kernel>
    void sum_by_material(Kernel kernel, Index count, std::span<ConservedTotals> totals) {
        material_terms_.reserve(device_, totals.size() * kTerms);
        device_.clear(material_terms_.data(),
                      material_terms_.size() * sizeof(exec::ReproducibleSum));
        for (kernel.material = 0; kernel.material < std::ssize(totals); ++kernel.material)
            exec::sum(device_, count, kernel, material_terms_.data() + kernel.material * kTerms);
        const auto terms = joint_sums(global_sums_.communicator(), material_terms_);
        Vec<exec::ReproducibleSum, kTerms> present{};
        for (std::size_t n = 0; n < terms.size(); ++n) {
            totals[n / kTerms][n % kTerms] = terms[n].total();
            if (global_sums_.communicator().is_root()) present[n % kTerms].add(terms[n]);
        }
        device_.upload(terms_.data() + kPresent * kTerms, &present, sizeof present);
    }

    Backend& device_;
    GlobalSums<Backend>& global_sums_;
    GridIndex<D> grid_index_;
    Frame<D> frame_;
    Frame<D> host_frame_;
    Vec<double, D> gravity_;

    ConservedTotals entered_;
    exec::Buffer<ConservedTotals> ledgers_;
    exec::Buffer<exec::ReproducibleSum> pending_;
    exec::Buffer<exec::ReproducibleSum> terms_;  ///< this and the rest are scratch
    exec::Buffer<exec::ReproducibleSum> material_terms_;
    exec::Buffer<ConservedTotals> sums_;
};

}  // namespace ejecta::pic
