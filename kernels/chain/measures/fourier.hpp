// Many discrete Fourier transforms of one length, in Stockham's arrangement: a stage for each
// factor.
#pragma once

#include "exec/math.hpp"

namespace ejecta::chain {

struct Complex {
    double real;
    double imaginary;

    [[nodiscard]] constexpr Complex conjugate() const { return {real, -imaginary}; }
    [[nodiscard]] constexpr double norm() const { return real * real + imaginary * imaginary; }
    constexpr Complex operator+(Complex b) const {
        return {real + b.real, imaginary + b.imaginary};
    }
    constexpr Complex operator-(Complex b) const {
        return {real - b.real, imaginary - b.imaginary};
    }
    constexpr Complex operator*(Complex b) const {
        return {real * b.real - imaginary * b.imaginary, real * b.imaginary + imaginary * b.real};
    }
};

/// Joins transforms of the length `done`, `radix` at a time. An item finds `outputs` of the values
/// that share their inputs.
struct FourierStage {
    static constexpr const char* kName = "fourier_stage";
    Index length;
    Index done;
    Index radix;
    Index outputs;
    const Complex* roots;  ///< of unity, clockwise
    const Complex* from;
    Complex* to;

    EJECTA_HD void operator()(Index item) const {
        const Index apart = length / radix;
        const Index items = length / outputs;
        const Index first = item / items * length;
        const Index j = item % items % apart;
        const Index first_output = item % items / apart * outputs;
        const Index within = j % done;
        const Index unit = apart / done;
        for (Index k = first_output; k < first_output + outputs; ++k) {
            const Index turn = (within + k * done) * unit;
            Complex sum = from[first + j];
            for (Index q = 1, root = turn; q < radix; ++q) {
                sum = sum + from[first + j + q * apart] * roots[root];
                root += root < length - turn ? turn : turn - length;
            }
            to[first + (j - within) * radix + k * done + within] = sum;
        }
    }
};

}  // namespace ejecta::chain
