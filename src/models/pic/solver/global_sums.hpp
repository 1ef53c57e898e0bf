#pragma once

#include "exec/backend.hpp"
#include "exec/reproducible_sum.hpp"
#include "parallel/communicator.hpp"
#include "pic/readout/sample.hpp"

namespace ejecta::pic {

/// Sums over all ranks, with the same bits however the terms are divided between them.
template <class Backend>
class GlobalSums {
public:
    GlobalSums(Backend& device, parallel::Communicator& communicator)
        : device_(device),
          communicator_(communicator),
          pending_(device, kMostTerms),
          result_(device, 1) {}

    template <class Kernel>
    void add(Span items, const Kernel& kernel) {
        static_assert(std::tuple_size_v<decltype(kernel(0))> <= kMostTerms);
        exec::sum(device_, items, kernel, pending_.data());
    }

    /// Adds what every rank has added since the last time to `totals`, which are on the device.
    void post(exec::WideSum* totals, Index terms) {
        if (communicator_.is_distributed()) {
            std::vector<exec::ReproducibleSum> joint(terms);
            const auto all = communicator_.gather_equal(pending_.download(terms));
            for (std::size_t n = 0; n < all.size(); ++n) joint[n % terms].add(all[n]);
            pending_.upload(joint);
        }
        exec::for_each(device_, terms, exec::PostSums{pending_.data(), totals});
    }

    /// Of a kernel with one term. Waits for the device.
    template <class Kernel>
    [[nodiscard]] double sum(Span items, const Kernel& kernel) {
        result_.upload(Vec<exec::WideSum, 1>{});
        add(items, kernel);
        post(result_.data(), 1);
        return result_.read().value();
    }

private:
    static constexpr std::size_t kMostTerms = kMomentum + 3;

    Backend& device_;
    parallel::Communicator& communicator_;
    exec::Buffer<exec::ReproducibleSum> pending_;
    exec::Buffer<exec::WideSum> result_;
};

}  // namespace ejecta::pic
