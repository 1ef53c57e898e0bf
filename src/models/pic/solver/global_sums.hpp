#pragma once

#include "exec/backend.hpp"
#include "exec/reproducible_sum.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::pic {

/// Sums over all ranks, with the same bits however the terms are divided between them.
template <class Backend>
class GlobalSums {
public:
    GlobalSums(Backend& device, parallel::Communicator& communicator)
        : device_(device), communicator_(communicator), pending_(device, 1), result_(device, 1) {}

    [[nodiscard]] parallel::Communicator& communicator() const { return communicator_; }

    /// Every rank's `sums` together. Over ranks it waits for the device.
    [[nodiscard]] std::vector<exec::ReproducibleSum> joint(
        const exec::Buffer<exec::ReproducibleSum>& sums) const {
        std::vector<exec::ReproducibleSum> all(sums.size());
        const auto parts = communicator_.gather_equal(sums.download());
        for (std::size_t n = 0; n < parts.size(); ++n) all[n % all.size()].add(parts[n]);
        return all;
    }

    /// Adds every rank's `sums` to `totals`, which are on the device, and clears them.
    void post(exec::Buffer<exec::ReproducibleSum>& sums, exec::WideSum* totals) {
        if (communicator_.is_distributed()) sums.upload(joint(sums));
        exec::for_each(device_, static_cast<Index>(sums.size()),
                       exec::PostSums{sums.data(), totals});
    }

    /// Of a kernel with one term. Waits for the device.
    template <class Kernel>
    [[nodiscard]] double sum(Span items, const Kernel& kernel) {
        result_.upload(Vec<exec::WideSum, 1>{});
        exec::sum(device_, items, kernel, pending_.data());
        post(pending_, result_.data());
        return result_.read().value();
    }

private:
    Backend& device_;
    parallel::Communicator& communicator_;
    exec::Buffer<exec::ReproducibleSum> pending_;
    exec::Buffer<exec::WideSum> result_;
};

}  // namespace ejecta::pic
