#pragma once

#include <complex>
#include <kissfft/kissfft.hh>
#include <vector>

namespace ejecta {

/// The discrete Fourier transform of any length, in n log n.
class Fourier {
public:
    using Numbers = std::vector<std::complex<double>>;

    explicit Fourier(std::size_t length);

    /// `values` are padded with zeros to the length.
    [[nodiscard]] Numbers operator()(Numbers values) const;

private:
    [[nodiscard]] Numbers direct(Numbers values) const;

    std::size_t length_;
    std::size_t padded_;
    kissfft<double> transform_;
    Numbers chirp_;  ///< empty if the length has only small factors
    Numbers filter_;
};

}  // namespace ejecta
