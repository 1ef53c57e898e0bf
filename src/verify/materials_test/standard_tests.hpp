// The tests of LA-2618, section 24, each at rest and in a moving frame.
#pragma once

#include "exact/measures.hpp"
#include "verify/materials_test/material_under_test.hpp"

namespace ejecta::materials_test {

struct Result {
    std::string test;
    std::string measure;
    bool moving;
    double value;
    std::string remark;  ///< if there is one, it says why there is no value
};

struct Trace {
    std::string test;
    bool moving;
    std::string across;
    std::string up;
    exact::Profile profile;
};

struct MaterialReport {
    std::string name;
    std::vector<Result> results;
    std::vector<Trace> traces;
};

/// Those whose names hold `only`.
[[nodiscard]] MaterialReport run_standard_tests(const MaterialUnderTest& subject, std::string name,
                                                const std::string& only = "");

struct Oscillation {
    double frequency;
    double decay;
    double misfit;  ///< as a share of the signal
};

/// Of exp(-decay t) cos(frequency t + phase), to samples at even times. Its frequency is zero if
/// they never change sign.
[[nodiscard]] Oscillation fit_oscillation(const exact::Profile& samples);

}  // namespace ejecta::materials_test
