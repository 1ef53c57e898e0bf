// The tests of LA-2618, section 24, each at rest and in a moving frame.
#pragma once

#include "assay/specimen.hpp"
#include "verify/measures.hpp"

namespace ejecta::assay {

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
    verify::Profile profile;
};

struct Sheet {
    std::string name;
    std::vector<Result> results;
    std::vector<Trace> traces;
};

/// Those whose names hold `only`.
[[nodiscard]] Sheet run_trials(const Specimen& specimen, std::string name,
                               const std::string& only = "");

struct Oscillation {
    double frequency;
    double decay;
    double misfit;  ///< as a share of the signal
};

/// Of exp(-decay t) cos(frequency t + phase), to samples at even times. Its frequency is zero if
/// they never change sign.
[[nodiscard]] Oscillation fit_oscillation(const verify::Profile& samples);

}  // namespace ejecta::assay
