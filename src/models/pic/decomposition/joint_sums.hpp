#pragma once

#include "exec/buffer.hpp"
#include "exec/reproducible_sum.hpp"
#include "modelling/archive.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::pic {

/// Every rank's `sums` together. It waits for the device.
[[nodiscard]] inline std::vector<exec::ReproducibleSum> joint_sums(
    parallel::Communicator& ranks, const exec::Buffer<exec::ReproducibleSum>& sums) {
    std::vector<exec::ReproducibleSum> all(sums.size());
    const auto parts = ranks.gather_equal(sums.download());
    for (std::size_t n = 0; n < parts.size(); ++n) all[n % all.size()].add(parts[n]);
    return all;
}

/// Saves them joined, or restores them to the root.
inline void keep_joint_sums(Archive& archive, const std::string& name,
                            parallel::Communicator& ranks,
                            exec::Buffer<exec::ReproducibleSum>& sums) {
    std::vector<exec::ReproducibleSum> all;
    if (!archive.restoring()) all = joint_sums(ranks, sums);
    archive.keep(name, all);
    if (archive.restoring() && ranks.is_root()) sums.upload(all);
}

}  // namespace ejecta::pic
