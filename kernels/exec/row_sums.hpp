// Sums over each of many rows of one length, such as the members of an ensemble, in a fixed tree.
#pragma once

#include <vector>

#include "exec/buffer.hpp"
#include "exec/math.hpp"

namespace ejecta::exec {
namespace rows {

inline constexpr Index kPiece = 64;

template <class Kernel, class Terms>
struct SumPieces {
    static constexpr const char* kName = Kernel::kName;
    Kernel kernel;
    Index length;
    Terms* sums;

    EJECTA_HD void operator()(Index piece) const {
        const Index pieces = groups_of(kPiece, length);
        const Index row = piece / pieces;
        const Index first = piece % pieces * kPiece;
        Terms sum{};
        for (Index item = first; item < min(first + kPiece, length); ++item) {
            const Terms terms = kernel(row, item);
            EJECTA_UNROLL
            for (std::size_t k = 0; k < std::tuple_size_v<Terms>; ++k) sum[k] += terms[k];
        }
        sums[piece] = sum;
    }
};

template <class Terms>
struct Partial {
    static constexpr const char* kName = "sum_rows";
    const Terms* sums;
    Index length;

    EJECTA_HD Terms operator()(Index row, Index item) const { return sums[row * length + item]; }
};

}  // namespace rows

/// The two kernels that summing a kernel launches.
template <class Kernel, class Terms = std::invoke_result_t<Kernel, Index, Index>>
using RowPieces = rows::SumPieces<Kernel, Terms>;
template <class Kernel, class Terms = std::invoke_result_t<Kernel, Index, Index>>
using RowRest = rows::SumPieces<rows::Partial<Terms>, Terms>;

template <class Device, class Terms>
class RowSums {
public:
    RowSums(Device& device, Index count, Index length)
        : device_(&device), count_(count), length_(length) {
        for (Buffer<Terms>& level : levels_) {
            length = groups_of(rows::kPiece, length);
            level = Buffer<Terms>(device, static_cast<std::size_t>(count) * length);
        }
    }

    /// Waits for the device.
    template <class Kernel>
    [[nodiscard]] std::vector<Terms> of(const Kernel& kernel) {
        return on_device(kernel).download(count_);
    }

    /// The sums begin the buffer, until the next call.
    template <class Kernel>
    [[nodiscard]] const Buffer<Terms>& on_device(const Kernel& kernel) {
        Index length = reduce(kernel, length_, 0);
        int level = 0;
        for (; length > 1; level = 1 - level)
            length = reduce(rows::Partial<Terms>{levels_[level].data(), length}, length, 1 - level);
        return levels_[level];
    }

private:
    template <class Kernel>
    Index reduce(const Kernel& kernel, Index length, int level) {
        const Index pieces = groups_of(rows::kPiece, length);
        for_each(*device_, count_ * pieces,
                 rows::SumPieces<Kernel, Terms>{kernel, length, levels_[level].data()});
        return pieces;
    }

    Device* device_;
    Index count_;
    Index length_;
    Vec<Buffer<Terms>, 2> levels_;
};

}  // namespace ejecta::exec
