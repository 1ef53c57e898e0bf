// KissFFT takes n² for a length with a large prime factor. Bluestein's identity turns such a
// transform into a convolution, whose length can be a power of two.
#include "modelling/support/fourier.hpp"

#include <bit>
#include <numbers>

namespace ejecta {
namespace {

bool has_only_small_factors(std::size_t length) {
    for (std::size_t factor = 2; factor < 48; ++factor) {
        while (length % factor == 0) length /= factor;
    }
    return length == 1;
}

}  // namespace

Fourier::Fourier(std::size_t length)
    : length_(length),
      padded_(has_only_small_factors(length) ? length : std::bit_ceil(2 * length)),
      transform_(padded_, false) {
    if (padded_ == length_) return;
    Numbers filter(padded_);
    for (std::size_t n = 0; n < length; ++n) {
        const auto half_turns =
            static_cast<double>(n * n % (2 * length)) / static_cast<double>(length);
        chirp_.push_back(std::polar(1.0, -std::numbers::pi * half_turns));
        filter[n] = filter[(padded_ - n) % padded_] =
            std::conj(chirp_[n]) / static_cast<double>(padded_);
    }
    filter_ = direct(std::move(filter));
}

Fourier::Numbers Fourier::direct(Numbers values) const {
    values.resize(padded_);
    Numbers result(padded_);
    transform_.transform(values.data(), result.data());
    return result;
}

Fourier::Numbers Fourier::operator()(Numbers values) const {
    if (chirp_.empty()) return direct(std::move(values));
    for (std::size_t n = 0; n < values.size(); ++n) values[n] *= chirp_[n];
    values = direct(std::move(values));
    for (std::size_t n = 0; n < padded_; ++n) values[n] = std::conj(values[n] * filter_[n]);
    values = direct(std::move(values));
    values.resize(length_);
    for (std::size_t n = 0; n < length_; ++n) values[n] = std::conj(values[n]) * chirp_[n];
    return values;
}

}  // namespace ejecta
