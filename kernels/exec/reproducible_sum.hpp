// A sum whose bits do not depend on the order or the grouping of its terms, after Demmel and
// Nguyen's binned sums. Each term is cut into slices at fixed powers of two, and the slices of each
// size are added as integers. Only the largest sizes met so far are kept: 100 bits or more below
// the largest term.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "exec/kernel.hpp"

namespace ejecta::exec {

/// It holds up to 2^37 terms.
class ReproducibleSum {
public:
    /// In integers alone, since most GPUs are slow with doubles.
    EJECTA_HD void add(double term) {
        constexpr std::uint64_t kLeadingOne = std::uint64_t{1} << kFractionBits;
        constexpr std::uint64_t kSlice = (std::uint64_t{1} << kSliceBits) - 1;
        const auto bits = std::bit_cast<std::uint64_t>(term);
        const int exponent = exponent_of(term);
        spoiled_ |= exponent == kNotFinite ? 1 : 0;
        if (exponent == 0) return;  // subnormal numbers are dropped, on both devices alike

        const int size = size_of(exponent);
        raise_to(size);
        const int shift = exponent % kSliceBits;
        const std::uint64_t digits = (bits & (kLeadingOne - 1)) | kLeadingOne;
        const Vec<std::uint64_t, 3> slices{digits >> (2 * kSliceBits - shift),
                                           digits >> (kSliceBits - shift), digits << shift};
        Limbs own{};
        EJECTA_UNROLL
        for (int k = 0; k < 3; ++k) {
            const auto slice = static_cast<std::int64_t>(slices[k] & kSlice);
            own[k] = term < 0 ? -slice : slice;
        }
        add(own, size);
    }

    /// The same slices, by a way that a CPU takes for many terms at once.
    void add_all(std::span<const double> terms) {
        int largest = 0;
        for (const double term : terms) largest = std::max(largest, exponent_of(term));
        spoiled_ |= largest == kNotFinite ? 1 : 0;
        if (largest == 0 || largest == kNotFinite) return;

        raise_to(size_of(largest));
        const double per_unit = std::ldexp(1.0, kBias - largest_size_ * kSliceBits);
        Limbs sums = limbs_;
        for (const double term : terms) {
            double rest = std::abs(term) < std::numeric_limits<double>::min() ? 0 : term * per_unit;
            for (std::int64_t& sum : sums) {
                const auto slice = static_cast<std::int32_t>(rest);
                sum += slice;
                rest = (rest - slice) * (1 << kSliceBits);
            }
        }
        limbs_ = sums;
    }

    EJECTA_HD void add(const ReproducibleSum& other) {
        spoiled_ |= other.spoiled_;
        raise_to(other.largest_size_);
        add(other.limbs_, other.largest_size_);
    }

    [[nodiscard]] EJECTA_HD WideSum total() const {
        constexpr std::int64_t kHalf = std::int64_t{1} << 32;
        WideSum sum{spoiled_ != 0 ? std::numeric_limits<double>::quiet_NaN() : 0, 0};
        EJECTA_UNROLL
        for (int k = 0; k < kLimbs; ++k) {
            const int scale = (largest_size_ - k) * kSliceBits - kBias;
            const std::int64_t low = limbs_[k] % kHalf;
            sum.add(std::ldexp(static_cast<double>(limbs_[k] - low), scale));
            sum.add(std::ldexp(static_cast<double>(low), scale));
        }
        return sum;
    }

private:
    static constexpr int kFractionBits = 52;
    static constexpr int kBias = 1023 + kFractionBits;
    static constexpr int kNotFinite = 0x7FF;
    static constexpr int kSliceBits = 26;
    static constexpr int kLimbs = 5;
    /// The largest slices first. Nothing is carried between them, since that would show the order.
    using Limbs = Vec<std::int64_t, kLimbs>;

    EJECTA_HD static int exponent_of(double term) {
        return static_cast<int>(std::bit_cast<std::uint64_t>(term) >> kFractionBits) & kNotFinite;
    }

    /// Of the first of a term's three slices.
    EJECTA_HD static int size_of(int exponent) { return exponent / kSliceBits + 2; }

    EJECTA_HD static void lower(Limbs& limbs, int places) {
        for (int n = 0; n < places && n < kLimbs; ++n) {
            EJECTA_UNROLL
            for (int k = kLimbs - 1; k > 0; --k) limbs[k] = limbs[k - 1];
            limbs[0] = 0;
        }
    }

    EJECTA_HD void raise_to(int size) {
        if (size <= largest_size_) return;
        lower(limbs_, size - largest_size_);
        largest_size_ = size;
    }

    EJECTA_HD void add(Limbs limbs, int size) {
        lower(limbs, largest_size_ - size);
        EJECTA_UNROLL
        for (int k = 0; k < kLimbs; ++k) limbs_[k] += limbs[k];
    }

    Limbs limbs_{};
    int largest_size_ = 0;
    int spoiled_ = 0;
};

/// Adds sums to running totals, and clears them.
struct PostSums {
    static constexpr const char* kName = "post_sums";
    ReproducibleSum* sums;
    WideSum* totals;

    EJECTA_HD void operator()(Index n) const {
        totals[n].add(sums[n].total());
        sums[n] = {};
    }
};

}  // namespace ejecta::exec
