#pragma once

#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {

/// The radices of a transform's stages, with the largest prime last.
[[nodiscard]] std::vector<Index> factors_of(Index length);

/// Transforms rows of one length, on the device.
class RowTransforms {
public:
    RowTransforms(exec::Device& device, Index rows, Index length);

    [[nodiscard]] Complex* input() const { return values_[0].data(); }
    /// It spoils the input.
    [[nodiscard]] const Complex* run() const;

private:
    MeasureLauncher launch_;
    Index rows_;
    Index length_;
    exec::Buffer<Complex> roots_;
    Vec<exec::Buffer<Complex>, 2> values_;
};

}  // namespace ejecta::chain
