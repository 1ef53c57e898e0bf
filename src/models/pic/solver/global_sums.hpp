#pragma once

#include "exec/backend.hpp"
#include "models/pic/decomposition/joint_sums.hpp"

namespace ejecta::pic {

/// Sums over all ranks, with the same bits however the terms are divided between them.
template <class Backend>
class GlobalSums {
public:
    GlobalSums(Backend& device, parallel::Communicator& communicator)
        : device_(device), communicator_(communicator), pending_(device, 1), result_(device, 1) {}

    [[nodiscard]] parallel::Communicator& communicator() const { return communicator_; }

    /// Adds every rank's `sums` to `totals`, which are on the device, and clears them.
    void post(exec::Buffer<exec::ReproducibleSum>& sums, exec::WideSum* totals) {
        if (communicator_.is_distributed()) sums.upload(joint_sums(communicator_, sums));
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
